"""Painted lips and lids go where their landmarks go."""

from dataclasses import replace

import numpy as np
import pytest

from stylecam.arrays import Y, sampled
from stylecam.engine.drape import Drape
from stylecam.engine.pins import Pins
from stylecam.kernels import NODE
from stylecam.models.face import INNER_MOUTH, LIPS, Face
from stylecam.perception.stream import Perception
from tests.pictures import afar

DROP = 4  # pixels


@pytest.fixture(scope="module")
def scene():
    return Perception().see(afar((640, 720), 250, (20, 10)))


def pulled(scene, hands=None, roll=(0, 0)):
    """The pins, once the mouth has dropped, and how far they pull the lips and the forehead."""
    face, drape = scene.faces[0], Drape(scene.size, 32, 0.1)
    pins, points, flat = Pins(drape), face.points.copy(), drape.hanging.fixed_places()
    pins.take([drape.hanging.on_canvas(face).moved(*np.negative(roll))], fade=1)
    pins.roll(*roll)
    points[[*LIPS, *INNER_MOUTH], Y] += DROP
    pins.follow(replace(scene, faces=[Face(points)], hands=hands))
    pins.pull(places := flat.copy())
    pulls = sampled((places - flat).astype(np.float32) / 32, points[None] / NODE)[0]
    return pins, pulls[LIPS], pulls[np.argmin(points[:, Y])]


@pytest.mark.parametrize("roll", [(0, 0), (32, -64)])
def test_lips_that_move_keep_their_paint_and_the_forehead_is_left_alone(scene, roll):
    pins, lips, forehead = pulled(scene, roll=roll)
    assert np.abs(lips - (0, -DROP)).max() < 0.7
    assert not forehead.any()
    assert 0.3 < pins.strain < 0.6


def test_a_hand_over_the_mouth_is_not_dragged_about(scene):
    pins, lips, _ = pulled(scene, hands=np.full((72, 64), 255, np.uint8))
    assert not lips.any()
    assert pins.strain == 0
