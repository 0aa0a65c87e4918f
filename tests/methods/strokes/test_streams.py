"""The default look on a moving picture. `realtime/test_painter` has what holds for every live method."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam import Painter, stylize
from stylecam.engine.renderer import Renderer
from stylecam.engine.settings import Settings
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.models.face import EYES, INNER_MOUTH, Face
from stylecam.perception import maps
from stylecam.perception.stream import Perception
from stylecam.style.builtin import SAMPLE
from tests.pictures import detail, difference, frames_of, grey, likeness, portrait, shifted, terrain

FACE = np.s_[80:165, 100:175]


def with_arm(picture):
    return cv2.rectangle(picture.copy(), (60, 215), (230, 255), (225, 170, 140), -1)


def test_gaze_and_speech_are_painted_in_the_very_frame(starry):
    photograph, perception = frames_of(SAMPLE, 640, 1)[0], Perception()
    renderer = Renderer(starry, Settings(), StrokeLayers(starry))
    before = renderer.paint(perception.see(photograph))
    scene = perception.see(photograph)
    points, frame = scene.faces[0].points.copy(), photograph.copy()
    points[INNER_MOUTH[11:]] += (0, 14)
    cv2.fillPoly(frame, [np.int32(points[INNER_MOUTH])], (25, 5, 5))
    for eye in EYES:
        cv2.fillPoly(frame, [np.int32(points[eye])], (205, 150, 120))
    after = renderer.paint(replace(scene, image=frame, faces=[Face(points)]))

    def change(landmarks):
        x, y = np.int32(points[landmarks].mean(axis=0))
        return np.mean(grey(after)[y - 1 : y + 2, x - 3 : x + 4]) - np.mean(grey(before)[y - 1 : y + 2, x - 3 : x + 4])

    assert change([13, 14]) < -50
    assert min(change([468]), change([473])) > 40


def test_no_lips_are_painted_on_a_hand(starry):
    scene = Perception().see(portrait())
    x, y = np.int32(scene.faces[0].points[13])
    mouth, frame, hands = (
        np.s_[y - 6 : y + 9, x - 18 : x + 18],
        portrait().copy(),
        np.zeros(scene.shares.shape[:2], np.uint8),
    )
    frame[y - 18 : y + 20, x - 35 : x + 35], hands[y - 18 : y + 20, x - 35 : x + 35] = (215, 135, 120), 255
    open_mouth = scene.faces[0].points.copy()
    open_mouth[INNER_MOUTH[11:]] += (0, 6)
    one, other = (
        Renderer(starry, Settings(), StrokeLayers(starry)).paint(
            replace(scene, image=frame, hands=hands, faces=[Face(points)])
        )
        for points in (scene.faces[0].points, open_mouth)
    )
    assert difference(one[mouth], other[mouth]) < 1
    assert grey(one)[mouth].min() > 90


def test_an_arm_is_there_in_the_frame_in_which_it_comes_and_leaves_no_ghost(starry):
    painter, arm = Painter(starry, background="room"), np.s_[222:248, 70:110]
    pictures = [painter.paint(frame) for frame in [portrait()] * 3 + [with_arm(portrait())] * 9 + [portrait()]]
    before, *raised, after = (grey(each)[arm].mean() for each in pictures[2:])
    assert min(raised) > before + 80
    assert after == pytest.approx(before, abs=12)
    assert min(detail(each[arm]) for each in pictures) > 2  # the photograph's arm is flat
    assert difference(pictures[-1][FACE], pictures[0][FACE]) < 3


def test_marks_go_with_a_pan_and_new_ground_gets_some(starry):
    painter, ground = Painter(starry), terrain(700, 192)
    pictures = [painter.paint(ground[:, left : left + 256]) for left in range(0, 400, 4)]
    assert np.median([difference(one[:, 24:200], other[:, 20:196]) for one, other in pairwise(pictures)]) < 2.5
    assert detail(pictures[-1]) == pytest.approx(detail(pictures[0]), rel=0.25)
    assert likeness(pictures[-1], ground[:, 396:652]) > 0.85


def test_marks_are_as_crisp_after_much_repainting_as_before(starry):
    renderer, perception, details = Renderer(starry, Settings(), StrokeLayers(starry)), Perception(), []
    for turn in np.linspace(0, 16 * np.pi, 200):
        matrix = cv2.getRotationMatrix2D((136, 300), 7 * np.sin(turn), 1.05 + 0.05 * np.cos(turn / 2))
        frame = cv2.warpAffine(portrait(), matrix, (272, 320), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
        details.append(detail(renderer.paint(perception.see(frame))[FACE]))
    assert np.mean(details[150:]) == pytest.approx(np.mean(details[:50]), rel=0.08)


@pytest.mark.parametrize("first", [1, 3, 8])
def test_a_second_person_is_painted_in_the_frame_in_which_they_come(starry, first):
    alone = np.full((320, 544, 3), 170, np.uint8)
    alone[:, :272] = portrait()
    together, theirs = np.hstack([portrait()] * 2), np.s_[80:165, 372:447]
    painter = Painter(starry, background="room")
    pictures = [painter.paint(frame)[theirs] for frame in [alone] * first + [together] * 36]
    assert likeness(pictures[-1], stylize(together, starry)[theirs]) > 0.9
    assert min(likeness(each, together[theirs]) for each in pictures[first:]) > 0.8


def test_a_picture_that_stands_still_is_painted_still(starry):
    painter, photograph = Painter(starry, background="room"), np.hstack([portrait(), terrain(272, 320)])
    pictures = [painter.paint(photograph) for _ in range(20)]
    assert max(difference(*pair) for pair in pairwise(pictures)) < 0.5


@pytest.mark.parametrize("size", [(272, 320), (641, 755), (1100, 1294)])
def test_a_figure_before_a_backdrop_is_painted_right_up_to_its_outline(size):
    paper = np.full((64, 64, 3), 235, np.uint8)
    photograph = cv2.resize(cv2.convertScaleAbs(portrait(), alpha=0.5, beta=120), size)
    painted = grey(Painter(paper, background="white").paint(photograph))
    assert painted.min() > 25  # what is left unpainted is black
    assert np.mean(painted < 250) > 0.3


def test_the_frames_guides_are_made_only_while_its_own_colours_are_kept(starry, monkeypatch):
    made, guide_of = [], maps.guide_of
    monkeypatch.setattr(maps, "guide_of", lambda *arguments: made.append(1) or guide_of(*arguments))
    perception, renderer = Perception(), Renderer(starry, Settings(), StrokeLayers(starry))
    for step in range(5):
        renderer.paint(perception.see(shifted(portrait(), step, 0)))
    assert len(made) == 1
    renderer.settings = Settings(keep_colors=True)
    assert likeness(renderer.paint(perception.see(portrait()))[FACE], portrait()[FACE]) > 0.7
    perception.see(portrait())
    assert len(made) == 3


def test_a_still_is_the_first_frame_of_a_stream(starry):
    assert_array_equal(Painter(starry, background="room").paint(portrait()), stylize(portrait(), starry))


def test_a_raised_arm_leaves_no_colour_of_skin_on_the_shirt_behind_it(media):
    painter, shirt = Painter("jewel-river", background="room"), np.s_[200:330, 225:275]
    for frame in frames_of(media / "clips/signing.mkv", 640, 26):
        red, _, blue = cv2.split(painter.paint(frame)[shirt].astype(np.float32))
        is_bare = cv2.erode((cv2.cvtColor(frame[shirt], cv2.COLOR_RGB2YCrCb)[..., 1] < 127).view(np.uint8), None) > 0
        assert np.mean((red > blue + 12) & is_bare) < 0.05
