"""The live engine, from end to end on the GPU."""

import cv2
import numpy as np
import pytest

from stylecam import Painter, Style
from stylecam.engine.keyframe_layer import KeyframeLayers
from stylecam.engine.renderer import Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.kernels.cuda.gpu import Gpu
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import UNDER_KEYFRAMES
from stylecam.methods.table import METHODS, pick
from stylecam.perception.glide import Glide
from stylecam.perception.stream import Perception
from stylecam.system.stopwatch import Stopwatch
from tests.kernels.cuda.shim.arrays import CardArray
from tests.pictures import difference, likeness, portrait, shifted, terrain


def painter(style, **settings):
    """Its keyframes are the frames with red and blue swapped, which takes no time."""
    under = StrokeLayers(style, UNDER_KEYFRAMES)
    layers = KeyframeLayers(lambda scene, first: scene.working[..., ::-1].copy(), under, Scheduler())
    renderer, perception = Renderer(style, Settings(**settings), layers), Perception()
    return lambda frame: renderer.paint(perception.see(frame))


def swaying(count):
    return [shifted(portrait(), 4 * np.sin(step), 0) for step in range(count)]


@pytest.fixture
def plain_opencv(starry, tanguy, monkeypatch, tmp_path):
    """Intel's routines round two filters another way, and a level's difference can make a search go elsewhere.

    The shared styles are read before they are turned off.
    """
    monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path))  # what is made so must not reach other tests
    monkeypatch.setattr("stylecam.methods.strokes.hand._made", {})
    before = cv2.ipp.useIPP()
    cv2.ipp.setUseIPP(False)
    yield
    cv2.ipp.setUseIPP(before)


@pytest.mark.parametrize("settings", [{"strength": 0.9}, {"keep_colors": True, "region": "person"}])
def test_a_sitter_is_painted_as_on_the_cpu(either, on_gpu, plain_opencv, told, tanguy, settings):
    with on_gpu():
        gpu = painter(tanguy, **settings)
    cpu = painter(tanguy, **settings)
    assert max(difference(gpu(frame), cpu(frame)) for frame in swaying(4)) < 0.1
    assert told == []


@pytest.fixture(params=["starry", "tanguy"])
def style(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("look", [{}, {"background": "room", "strength": 0.8}])
def test_the_default_look_has_the_cpus_very_pixels(either, on_gpu, style, told, look):
    with on_gpu():
        gpu = Painter(style, device="cuda", **look)
        assert gpu._stream._perception._device.name == "cuda"
    cpu = Painter(style, device="cpu", **look)
    for frame in (shifted(portrait(), 9 * step, 0) for step in range(8)):
        np.testing.assert_array_equal(gpu.paint(frame), cpu.paint(frame))
    assert told == []


def test_of_a_large_frame_in_the_default_look_only_a_small_drawing_goes_up_and_the_picture_comes_down(
    card, on_gpu, plain_opencv, starry
):
    with on_gpu():
        gpu = Painter(starry, device="cuda")
    cpu, frames = Painter(starry, device="cpu"), [cv2.resize(each, (816, 960)) for each in swaying(2)]
    for frame in frames:
        card.reset_counts()
        assert difference(gpu.paint(frame), cpu.paint(frame)) < 0.1
    assert card.downloads == [frame.nbytes]
    assert max(card.uploads) < frame.nbytes / 2
    assert set(card.launches) == {"stretch", "repeat", "sharpen", "shade", "lay_over"}


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_glide_is_the_cpus_or_stands_still_if_the_gpu_is_lost(card, on_gpu, starry, told, is_lost):
    def pictures():
        renderer, perception = Renderer(starry, Settings(background="navy"), StrokeLayers(starry)), Perception()
        last = [renderer.paint(perception.see(portrait())) for _ in range(2)][-1]
        motion = perception.see(shifted(portrait(), 2, 0)).motion
        card.waits_left = 0 if is_lost else card.waits_left
        return last, renderer.paint(Glide(motion, {}))

    with on_gpu():
        last, moved = pictures()
    np.testing.assert_array_equal(moved, last if is_lost else pictures()[1])
    assert (len(told), card.launches["move"] > 0) == (is_lost, True)


@pytest.mark.parametrize("method", ["strokes", "facestyle", "quilt", "wct", "auto"])
def test_every_layer_gives_its_picture_on_the_scenes_device(card, on_gpu, tanguy, method):
    frame = portrait()
    style = Style(frame[..., ::-1], painted_from=frame) if method == "auto" else tanguy  # a pair is painted over
    with on_gpu():
        scene = Perception().see(frame)
        layers = pick(METHODS[method], [style]).method.painter_for([style], Settings()).layers(Scheduler())
        picture = layers(scene, Settings()).paint(scene, Stopwatch(), with_room=True)
    assert isinstance(picture, CardArray)
    assert likeness(scene.device.get(picture), frame) > 0.6


@pytest.mark.parametrize("look", [{"strength": 0.5}, {"background": "transparent", "region": "person"}])
def test_a_letterboxed_frame_is_finished_and_set_before_its_backdrop_without_coming_down(card, on_gpu, starry, look):
    frame = np.pad(portrait(), [(40, 40), (0, 0), (0, 0)])
    with on_gpu():
        gpu = Painter(starry, device="cuda", **look)
    cpu = Painter(starry, device="cpu", **look)
    for _ in range(2):
        card.reset_counts()
        painted = gpu.paint(frame)
        assert np.abs(painted.astype(int) - cpu.paint(frame)).max() <= 1
    assert card.downloads == [frame.nbytes]
    assert not painted[:40].any()


def test_a_long_pan_and_a_cut_are_painted_as_on_the_cpu(card, on_gpu, plain_opencv, starry):
    with on_gpu():
        gpu = painter(starry)
    cpu, land = painter(starry), terrain(400, 64)
    # At this width the flow needs no resizing, whose rounding differs by a level and would send the paint elsewhere.
    frames = [*(land[:, 8 * step : 8 * step + 320].copy() for step in range(6)), terrain(320, 64, seed=1)]
    card.reset_counts()
    assert max(difference(gpu(frame), cpu(frame)) for frame in frames) < 0.1
    assert card.launches["roll"]


def test_a_frame_that_is_painted_at_another_size_keeps_its_own_and_its_face(either, on_gpu, starry):
    frame = cv2.resize(portrait(), (187, 220), interpolation=cv2.INTER_AREA)
    with on_gpu():
        scene = Perception().see(frame)
    usual = Perception().see(frame)
    assert np.abs(scene.faces[0].points - usual.faces[0].points).mean() < 0.02 * usual.faces[0].size
    assert difference(scene.guide, usual.guide) < 1
    with on_gpu():
        paint = painter(starry)
    assert likeness(paint(frame), painter(starry)(frame)) > 0.9


def test_under_keyframes_only_the_drawing_goes_up_the_frame_comes_down_and_no_memory_is_kept(card, on_gpu, tanguy):
    with on_gpu():
        paint = painter(tanguy)
    for number, small in enumerate(swaying(10)):
        frame = cv2.resize(small, (612, 720))[:, 170:450].copy()
        card.reset_counts()
        before = card.in_use
        paint(frame)
        if number >= 5:
            assert sum(size >= frame.nbytes // 3 for size in card.uploads) == 2  # its colours and its controls
            assert (card.downloads, card.launches["lay"]) == ([frame.nbytes], 2)
            assert card.in_use == before


@pytest.mark.parametrize(("method", "kernel"), [("split-match", "pass_messages"), ("wct", "network")])
def test_live_keyframes_are_painted_on_the_gpu(card, starry, method, kernel):
    painter = Painter(starry, method=method, device="cuda")
    painter.paint(terrain(256, 48))
    card.reset_counts()
    for _ in range(2):
        painter.paint(terrain(256, 48, seed=1))  # a cut, now that the self-checks are over
    painter._stream.switcher._renderer._scheduler.order(int).result()
    assert card.launches[kernel]


def test_a_frame_on_the_card_comes_back_on_the_card(card, starry):
    frame = terrain(256, 48)
    with card.cupy.cuda.Stream():
        painted = Painter(starry, bgr=True, device="cpu").paint(card.cupy.asarray(frame))
        assert isinstance(painted, CardArray)
        np.testing.assert_array_equal(painted.get(), Painter(starry, bgr=True, device="cpu").paint(frame))


def test_the_cpu_takes_over_wherever_in_a_frame_the_gpu_is_lost(card, on_gpu, starry, told, monkeypatch):
    frames = [shifted(terrain(256, 64), step, 0) for step in range(3)]
    expected = painter(starry)(frames[1])
    with on_gpu():
        paint = painter(starry)
    paint(frames[0])
    card.reset_counts()
    paint(frames[1])
    for wait in range(card.waits):
        monkeypatch.setattr("stylecam.perception.stream.current", lambda: gpu)  # noqa: B023
        gpu, card.waits_left = Gpu(), float("inf")
        gpu.tell, paint = told.append, painter(starry)
        paint(frames[0])
        card.waits_left = wait
        assert min(likeness(paint(frame), expected) for frame in frames[1:]) > 0.9
        assert len(told) == wait + 1


def test_a_scene_outlives_its_gpu(card, on_gpu):
    with on_gpu():
        scene = Perception().see(portrait())
    usual, card.waits_left = Perception().see(portrait()), 0
    np.testing.assert_equal(scene.guide, usual.guide)
