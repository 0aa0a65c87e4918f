"""Telling the parts of a portrait apart, and which paint each may use."""

import cv2
import numpy as np
import pytest

from stylecam import Style
from stylecam.arrays import resized
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import Part, draw
from stylecam.style.painted_parts import Region, label_portrait, landscape_regions, outline_of, portrait_regions
from stylecam.style.sitter import Sitter, find_sitter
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


def test_no_part_may_use_anothers_paint_and_skin_may_not_use_eyes_or_lips(sitter):
    labels, regions = label_portrait(portrait(), sitter), portrait_regions(portrait(), sitter)
    for part in (Part.BACKGROUND, Part.CLOTHES, Part.HAIR):
        assert set(labels[regions[part].allowed]) == {part}
    assert set(labels[regions[Part.SKIN].allowed]) == {Part.SKIN, Part.NOSE}


def test_a_part_that_the_painting_lacks_has_a_stand_in(sitter):
    found = np.minimum(label_portrait(portrait(), sitter), np.uint8(Part.SKIN))
    hairless = np.where(found == Part.HAIR, np.uint8(Part.CLOTHES), found)
    regions = portrait_regions(portrait(), Sitter(sitter.face, sitter.found, hairless))
    assert np.array_equal(regions[Part.HAIR].allowed, regions[Part.CLOTHES].allowed)
    assert 0.1 < regions[Part.CLOTHES].allowed.mean() < 0.6


def test_a_cut_outs_transparent_background_has_a_stand_in(sitter):
    regions = portrait_regions(portrait(), sitter, sitter.found > 0)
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
