"""Telling the parts of a portrait apart, and which paint each may use."""

import cv2
import numpy as np
import pytest

from stylecam import Style
from stylecam.arrays import resized
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import Part, draw
from stylecam.perception.part_colours import split_portrait
from stylecam.style.painted_parts import Region, label_portrait, landscape_regions, outline_of, portrait_regions
from stylecam.style.sitter import Sitter, find_sitter
from tests.pictures import portrait

SPOTS = {
    Part.BACKGROUND: [(30, 60), (240, 100)],
    Part.CLOTHES: [(60, 230), (210, 240)],
    Part.HAIR: [(100, 55), (165, 48)],  # her cap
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


def test_parts_are_told_by_their_colours_where_the_usual_layout_would_mislead(sitter):
    picture, person = np.full((320, 272, 3), 255, np.uint8), np.zeros((320, 272), np.uint8)
    skin, hair, clothes = (215, 160, 130), (70, 40, 20), (30, 60, 170)
    cv2.rectangle(picture, (20, 195), (250, 319), clothes, cv2.FILLED)
    cv2.ellipse(picture, (136, 95), (72, 75), 0, 0, 360, hair, cv2.FILLED)
    cv2.rectangle(picture, (115, 160), (160, 200), skin, cv2.FILLED)
    cv2.fillPoly(picture, [sitter.face.points[OVAL].astype(np.int32)], skin)
    cv2.rectangle(picture, (40, 270), (70, 319), skin, cv2.FILLED)  # a hand in front of the clothes
    person[picture[..., 0] < 255] = 255
    labels = split_portrait(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb), person, sitter.face).argmax(axis=2)
    for part, colour in enumerate([(255, 255, 255), clothes, hair, skin]):
        assert np.mean(labels[(picture == colour).all(axis=2)] == part) > 0.97
    assert labels[300, 55] == Part.SKIN


def test_no_part_may_use_anothers_paint_and_skin_may_not_use_eyes_or_lips(sitter):
    labels, regions = label_portrait(portrait(), sitter), portrait_regions(portrait(), sitter)
    for part in (Part.BACKGROUND, Part.CLOTHES, Part.HAIR):
        assert set(labels[regions[part].allowed]) == {part}
    assert set(labels[regions[Part.SKIN].allowed]) == {Part.SKIN, Part.NOSE}


def test_a_part_that_the_painting_lacks_has_a_stand_in(sitter):
    figure = sitter.figure * (np.arange(320)[:, None] < 170).astype(np.uint8)
    regions = portrait_regions(portrait(), Sitter(sitter.face, figure))
    assert np.array_equal(regions[Part.CLOTHES].allowed, regions[Part.HAIR].allowed)
    assert 0.02 < regions[Part.HAIR].allowed.mean() < 0.15


def test_a_cut_outs_transparent_background_has_a_stand_in(sitter):
    regions = portrait_regions(portrait(), sitter, sitter.figure > 0)
    assert np.array_equal(regions[Part.BACKGROUND].allowed, regions[Part.CLOTHES].allowed)


def test_in_a_landscape_skin_prefers_warm_lights_and_background_shuns_darks():
    painting = np.full((200, 320, 3), (60, 110, 200), np.uint8)
    painting[:, :90], painting[:, 260:] = (225, 180, 150), 10
    regions = landscape_regions(painting)
    assert regions[Part.SKIN].preferred[100, [30, 170, 300]].tolist() == [True, False, False]
    assert regions[Part.BACKGROUND].preferred[100, [30, 170, 300]].tolist() == [True, True, False]


def test_a_region_narrowed_to_nothing_takes_all_that_is_left():
    left = np.broadcast_to(np.arange(20) < 10, (20, 20))
    assert Region(left, left).within(left.T).preferred.sum() == 100
    assert np.array_equal(Region(left, left).within(~left).preferred, ~left)


def test_a_line_drawn_around_the_face_is_noticed(sitter):
    paper = np.full((320, 272, 3), 220, np.uint8)
    assert outline_of(paper, sitter) == 0
    cv2.polylines(paper, [sitter.face.points[OVAL].astype(np.int32)], True, (20, 20, 20), 2)
    assert outline_of(paper, sitter) == 1


def test_outlines_are_drawn_between_pixels():
    def middle(offset):
        mask, square = np.zeros((40, 40), np.uint8), np.float32([(10, 10), (30, 10), (30, 30), (10, 30)])
        draw(mask, Face(np.resize(square + offset, (478, 2))), [[0, 1, 2, 3]], 255)
        return np.average(np.arange(40), weights=resized(mask, (40, 1))[0])

    assert middle(0.5) - middle(0) == pytest.approx(0.5, abs=0.2)
