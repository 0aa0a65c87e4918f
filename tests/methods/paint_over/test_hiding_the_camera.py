"""Whoever has painted their face is not seen, whatever the workers and the networks do."""

from concurrent.futures import Future
from dataclasses import replace

import cv2
import numpy as np
import pytest

from stylecam import Painter, Style, StylecamError, stylize
from stylecam.arrays import grown
from stylecam.engine.renderer import Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.methods.paint_over.layer import PaintOverLayers
from stylecam.methods.paint_over.sides import sides_of
from stylecam.methods.paint_over.underpainting import underpainted
from stylecam.perception.stream import Perception
from tests.methods.paint_over.drawings import (
    BLUE,
    CHEEK,
    GREEN,
    cartoon,
    dotted,
    face_in,
    leak,
    masked,
    middle,
    oval,
    painted,
    where,
)
from tests.pictures import difference, frames_of, portrait, shifted, terrain

MOST = 0.3


class SlowThread:
    """Each piece of work is done so many `frames` after it was ordered."""

    def __init__(self, frames):
        self._frames, self._number, self._due = frames, 0, {}

    def submit(self, work, *arguments):
        self._due.setdefault(self._number + self._frames, []).append((future := Future(), work, arguments))
        return future

    def advance(self):
        self._number += 1
        for future, work, arguments in self._due.pop(self._number, ()):
            future.set_result(work(*arguments))


def paced(scenes, style, delay=3):
    thread = SlowThread(delay)
    renderer = Renderer(style, Settings(), PaintOverLayers(sides_of(style), Scheduler(thread, deterministic=False)))
    for scene in scenes:
        yield renderer.paint(scene)
        thread.advance()


def seen(frames):
    return list(map(Perception(live=True).see, frames))


def lost(scene):
    return replace(scene, faces=[], presence=0, shares=np.full_like(scene.shares, (255, 0, 0, 0)))


@pytest.fixture(scope="module")
def visit(media):
    """Each scene, and a mask for each face in it. A second person comes in, and the sitter raises a hand."""
    frames = frames_of(media / "failing/cartoon/visitor.mp4", 480, 72)[20:]
    ovals = [[oval(frame, face) for face in Perception().see(frame).faces] for frame in frames]
    assert max(map(len, ovals)) == 2
    return seen(frames), ovals


@pytest.mark.parametrize("delay", [3, 20, 1000])
def test_neither_a_visitor_nor_a_hand_lets_a_face_through_however_late_the_paint(visit, media, delay):
    style = Style(media / "failing/cartoon/painted.png", painted_from=media / "failing/cartoon/photograph.png")
    for picture, scene, ovals in zip(paced(visit[0], style, delay), *visit, strict=True):
        assert all(leak(picture, scene.image, each) < MOST for each in ovals)


@pytest.mark.parametrize("drawing", [cartoon, lambda photograph: cv2.medianBlur(photograph // 64 * 85, 15)])
def test_a_second_person_is_flat_paint_or_backdrop_while_no_paint_comes(drawing):
    room = terrain(544, 320)
    room[:, :272] = portrait()
    both = np.hstack([portrait(), portrait()[:, ::-1]])
    frames = [room, *(np.where(np.arange(544)[:, None] < x, both, room) for x in range(300, 600, 30)), *[both] * 8]
    face = np.pad(oval(portrait(), face_in(portrait()))[:, ::-1], ((0, 0), (272, 0)))
    pictures = list(paced(seen(frames), Style(drawing(room), painted_from=room), 1000))
    assert max(leak(picture, both, face) for picture in pictures[6:]) < MOST


def test_none_of_the_cameras_grain_reaches_a_cartoon_of_two(media):
    """Drawn eyes lie on the real ones, and so correlate with them. Grain can only have come from the camera."""
    frames = frames_of(media / "clips/two_people.gif", 480, 24)
    grains = np.random.default_rng(0).integers(0, 25, (len(frames), *frames[0].shape[:2], 1), np.uint8).repeat(3, 3)
    scenes = seen(map(cv2.add, frames, grains))
    pictures = paced(scenes, Style(cartoon(frames[0]), painted_from=frames[0]))
    leaks = [
        leak(picture, grain, oval(picture, face))
        for picture, grain, scene in zip(pictures, grains, scenes, strict=True)
        for face in scene.faces
    ]
    assert len(leaks) > len(frames)
    assert max(leaks) < 0.1


@pytest.fixture(scope="module")
def sway():
    return [shifted(portrait(), 2 * step, 0) for step in range(8)]


@pytest.mark.parametrize(
    "mishap",
    [lost, lambda scene: replace(scene, faces=[]), lambda scene: replace(scene, presence=0.1)],
    ids=["person lost", "face lost", "fading"],
)
def test_a_painted_face_on_a_bare_wall_stays_on_when_the_networks_fail(sway, mishap):
    scenes = seen(sway)
    pictures = paced([*scenes[:2], *map(mishap, scenes[2:])], Style(masked(sway[0]), painted_from=sway[0]))
    for picture, scene in zip(pictures, scenes, strict=True):
        face = oval(picture, scene.faces[0])
        assert leak(picture, scene.image, face) < MOST
        assert where(picture, GREEN)[face].mean() > 0.8
        assert np.array_equal(picture[:40, -20:], scene.image[:40, -20:])


def test_it_goes_when_its_wearer_does_and_is_whole_in_the_first_frame_of_their_return(sway):
    scenes, (empty,) = seen(sway), seen([terrain(272, 320)])
    back = replace(scenes[1], presence=0.1, faces=[replace(scenes[1].faces[0], presence=0.25)])
    _, away, again = paced([scenes[0], empty, back], Style(masked(sway[0]), painted_from=sway[0]))
    assert np.array_equal(away, empty.image)
    assert where(again, GREEN)[oval(again, back.faces[0])].mean() > 0.8


def test_a_hand_is_painted_before_a_painted_face_and_bare_beside_it(media):
    frames = frames_of(media / "clips/hands_over_face.mp4", 480, 246)
    scenes = seen(frames[92:108])
    pictures = list(paced(scenes, Style(masked(frames[245]), painted_from=frames[245])))
    for picture, scene in zip(pictures, scenes, strict=True):
        assert leak(picture, scene.image, oval(picture, scene.faces[0])) < MOST
    beside = ~grown(oval(picture, scene.faces[0]), 12)
    assert not where(picture, GREEN)[beside].any()
    assert difference(picture[beside], scene.image[beside]) < 1


def saved(picture, quality):
    return cv2.imdecode(cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, quality))[1], cv2.IMREAD_COLOR)


@pytest.mark.parametrize("export", [np.copy, lambda each: saved(each, 50), lambda each: cv2.resize(each, (408, 480))])
def test_what_was_left_bare_is_painted_on_request_and_the_marks_stay(sway, export):
    last = painted(sway[:4], export(dotted(sway[0], face_in(sway[0]))), unpainted="paint")[-1]
    face = face_in(sway[3])
    assert max(leak(last, sway[3]), leak(last, sway[3], oval(last, face))) < MOST
    assert middle(where(last, BLUE, 30)) == pytest.approx(face.points[CHEEK], abs=3)


@pytest.mark.parametrize("beneath", ["jewel-river", "marie-antoinette", "redon-flowers"])
@pytest.mark.parametrize("size", [(272, 320), (170, 200)])
def test_nor_does_a_smooth_painting_trace_a_small_face_that_was_left_bare(beneath, size):
    photograph = cv2.resize(portrait(), size, interpolation=cv2.INTER_AREA)
    face = face_in(photograph)
    style = Style(dotted(photograph, face), painted_from=photograph)._over(Style(beneath))
    picture = Painter(style, unpainted="paint").paint(photograph)
    assert leak(picture, photograph, oval(photograph, face)) < MOST


@pytest.mark.parametrize("method", ["facestyle", "strokes"])
def test_no_other_method_is_lent_the_bare_photograph_either(method):
    style = Style(dotted(portrait(), face_in(portrait())), painted_from=portrait())
    bare, covered = (stylize(portrait(), style, method=method, unpainted=each) for each in ("photograph", "paint"))
    assert difference(covered, portrait()) > difference(bare, portrait()) + 5


@pytest.mark.parametrize("drawing", [cartoon, lambda each: 255 - each, lambda each: cv2.add(each, (25, 8, 0, 0))])
def test_a_painting_all_over_and_a_change_of_colours_have_nothing_bare(drawing):
    style = Style(drawing(portrait()), painted_from=portrait())
    assert underpainted(style, Settings()) is style


def test_a_change_of_colours_that_spares_the_face_leaves_it_bare():
    face = oval(portrait(), face_in(portrait()))
    painting = np.where(portrait()[..., 2:] > portrait()[..., :1], portrait()[..., ::-1], portrait())
    assert leak(painted([portrait()], painting, unpainted="paint")[0], portrait(), face) < MOST


def test_another_word_for_the_unpainted_is_refused():
    with pytest.raises(StylecamError, match="unpainted"):
        Settings(unpainted="camera")
