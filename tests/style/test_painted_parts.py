"""Telling the parts of a portrait apart, and which paint each may use."""

import cv2
import numpy as np
import pytest

from stylecam import Style
from stylecam.arrays import resized
from stylecam.models.face import Face
from stylecam.perception.outlines import Part, draw
from stylecam.style.painted_parts import label_portrait, paint_for_skin, stand_ins_for
from stylecam.style.sitter import find_sitter
from tests.pictures import portrait

SPOTS = {
    Part.BACKGROUND: [(30, 60), (240, 100)],
    Part.CLOTHES: [(60, 230), (210, 240), (160, 45)],  # her coat and cap
    Part.SKIN: [(108, 128), (135, 75), (140, 192)],
    Part.NOSE: [(137, 120)],
    Part.BROWS: [(108, 88), (160, 82)],
    Part.EYES: [(110, 98), (159, 94)],
    Part.LIPS: [(138, 151)],
}


@pytest.mark.parametrize("part", SPOTS, ids=lambda part: part.name)
def test_a_photograph_is_labelled_rightly_at_known_spots(sitter, part):
    labels = label_portrait(portrait(), sitter)
    assert {Part(labels[y, x]) for x, y in SPOTS[part]} == {part}


def test_a_painting_is_labelled_rightly_at_known_spots():
    painting = Style("pere-tanguy").image
    labels = cv2.resize(label_portrait(painting, find_sitter(painting)), (100, 100), interpolation=cv2.INTER_NEAREST)
    sky, coat, cheek, hands = labels[[10, 55, 29, 80], [85, 35, 56, 50]]
    assert (sky, coat, cheek, hands) == (Part.BACKGROUND, Part.CLOTHES, Part.SKIN, Part.SKIN)


def test_a_part_that_the_painting_lacks_has_a_stand_in():
    chosen = stand_ins_for({Part.BACKGROUND: 0, Part.CLOTHES: 2, Part.HAIR: 0.01, Part.SKIN: 1})
    assert chosen == dict.fromkeys((Part.BACKGROUND, Part.CLOTHES, Part.HAIR), Part.CLOTHES) | {Part.SKIN: Part.SKIN}


def test_in_a_landscape_skin_prefers_warm_lights():
    painting = np.full((200, 320, 3), (60, 110, 200), np.uint8)
    painting[:, :90], painting[:, 260:] = (225, 180, 150), 10
    assert paint_for_skin(painting)[100, [30, 170, 300]].tolist() == [True, False, False]


def test_outlines_are_drawn_between_pixels():
    def middle(offset):
        mask, square = np.zeros((40, 40), np.uint8), np.float32([(10, 10), (30, 10), (30, 30), (10, 30)])
        draw(mask, Face(np.resize(square + offset, (478, 2))), [[0, 1, 2, 3]], 255)
        return np.average(np.arange(40), weights=resized(mask, (40, 1))[0])

    assert middle(0.5) - middle(0) == pytest.approx(0.5, abs=0.2)
