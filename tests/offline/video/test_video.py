"""Painting whole videos. Keyframes are the frames' negatives, so the right answer is known for every frame."""

import shutil
from itertools import pairwise

import cv2
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

from stylecam import StylecamError, stylize_video
from stylecam.offline.video import job, spread
from stylecam.offline.video.joining import mixed
from stylecam.perception.confidence import confidence_of
from tests.pictures import detail, difference, frames_of, grey, likeness, noisy, portrait, shifted, terrain

SIZE = (256, 128)


def pan(count, speed=1.3, seed=0):
    wide = terrain(SIZE[0] + 100, SIZE[1], seed)
    return [shifted(wide, -speed * n, 0)[:, : SIZE[0]] for n in range(count)]


def save(folder, pictures):
    folder.mkdir(exist_ok=True)
    for name, picture in pictures.items() if isinstance(pictures, dict) else enumerate(pictures):
        PIL.Image.fromarray(picture).save(folder / f"{name}.png")
    return folder


def load(folder):
    return [np.array(PIL.Image.open(path)) for path in sorted(folder.iterdir())]


@pytest.fixture
def paint(tmp_path):
    def run(frames, style=None, keys=None, **options):
        keyframes = None if keys is None else save(tmp_path / "keys", keys)
        stylize_video(save(tmp_path / "in", frames), tmp_path / "out", style, keyframes=keyframes, **options)
        return load(tmp_path / "out")

    return run


@pytest.mark.parametrize("keyed", [(0, 19), (9,), (3, 8, 15)])
def test_the_frames_between_before_and_after_keyframes_are_recovered(paint, keyed):
    frames = pan(20)
    painted = paint(frames, keys={n: 255 - frames[n] for n in keyed})
    assert len(painted) == 20
    for n in keyed:
        assert_array_equal(painted[n], 255 - frames[n])
    assert max(difference(result, 255 - frame) for result, frame in zip(painted, frames, strict=True)) < 2


def test_strokes_move_with_the_picture_and_stay_sharp(paint):
    frames = pan(21, speed=0.55)
    key = cv2.GaussianBlur(noisy(frames[0], 60, 0), (0, 0), 0.8)
    last, inner = paint(frames, keys={0: key})[-1], np.s_[8:-8, 8:-24]
    assert difference(last[inner], shifted(key, -11, 0)[inner]) < 0.25 * difference(last[inner], key[inner])
    assert detail(last[inner]) > 0.95 * detail(key[inner])


def test_what_a_moving_thing_uncovers_gets_paint_of_its_own_kind(paint):
    frames = [terrain(*SIZE) for _ in range(16)]
    for n, frame in enumerate(frames):
        frame[40:90, 20 + 5 * n : 70 + 5 * n] = terrain(50, 50, 1) // (1, 4, 4)
    uncovered = np.s_[40:90, 20:70]
    assert difference(paint(frames, keys={0: 255 - frames[0]})[-1][uncovered], 255 - frames[-1][uncovered]) < 8


def test_the_look_changes_gradually_from_one_keyframe_to_the_next(paint):
    frame = terrain(*SIZE)
    means = [each.mean() for each in paint([frame] * 21, keys={0: frame // 4, 20: frame // 4 + 160})]
    assert 0 <= np.diff(means).min() <= np.diff(means).max() < 160 / 6


def test_a_mixture_of_unlike_strokes_keeps_their_contrast():
    one, other = (cv2.cvtColor(noisy(np.full((96, 96), 128), 20, seed), cv2.COLOR_GRAY2RGBA) for seed in (0, 1))
    assert mixed(one, other, np.full((8, 8), 0.5, np.float32))[..., 0].std() == pytest.approx(20, rel=0.1)


def test_a_keyframe_of_another_size_is_fitted_and_its_transparent_part_shows_the_video(paint):
    frames = pan(6)
    key = np.zeros((256, 512, 4), np.uint8)
    key[:128], key[128:] = (200, 0, 0, 255), (0, 0, 255, 0)
    last = paint(frames, keys={"shot2_key_000": key})[-1]
    assert difference(last[:58], np.array([200, 0, 0])) < 1
    assert difference(last[70:], frames[-1][70:]) < 0.5


def test_paint_does_not_cross_a_cut_and_a_shot_without_any_is_named(paint):
    frames = pan(5) + [255 - each for each in pan(5, seed=1)] + pan(5, seed=2)
    red, blue = (np.full_like(frames[0], colour) for colour in ((255, 0, 0), (0, 0, 255)))
    with pytest.warns(UserWarning, match="the shot that ends at frame 9 has no keyframe"):
        painted = paint(frames, keys={1: red, 13: blue})
    assert_array_equal(painted, [red] * 5 + frames[5:10] + [blue] * 5)


def test_frames_go_by_their_own_numbers_with_2_before_10(paint, tmp_path):
    frames = pan(4)
    painted = paint({f"f{8 + n}": frame for n, frame in enumerate(frames)}, keys={11: 255 - frames[3]})
    assert sorted(path.name for path in (tmp_path / "out").iterdir())[::3] == ["000008.png", "000011.png"]
    assert_array_equal(painted[3], 255 - frames[3])


def test_frames_that_wait_on_the_disk_come_out_the_same(paint, monkeypatch, tmp_path):
    frames = pan(9)
    keys = {0: 255 - frames[0], 8: frames[8] // 2}
    in_memory = paint(frames, keys=keys)
    shutil.rmtree(tmp_path / "out")
    monkeypatch.setattr(spread, "_KEPT_PIXELS", 2 * SIZE[0] * SIZE[1])
    assert_array_equal(paint(frames, keys=keys), in_memory)


@pytest.mark.filterwarnings("ignore:using")
@pytest.mark.parametrize("method", ["auto", "quilt", "texture"])
def test_a_painted_pan_is_legible_and_its_paint_follows(paint, starry, method):
    frames = pan(28, speed=2)
    painted = paint(frames, starry, method=method)
    assert min(map(likeness, painted, frames)) > 0.8
    changes = [difference(after[:, :-12], before[:, 2:-10]) for before, after in pairwise(painted)]
    assert max(changes) < 0.35 * difference(painted[0], painted[1])


def test_facestyle_follows_a_face_steadily_and_goes_on_without_one(paint, tanguy):
    frames = [shifted(portrait(), 2 * n, 0) for n in range(4)] + [terrain(272, 320)] * 2
    painted, head = paint(frames, tanguy, method="facestyle"), np.s_[40:200, 80:200]
    assert difference(shifted(painted[2], 2, 0)[head], painted[3][head]) < 0.3 * difference(
        painted[2][head], painted[3][head]
    )
    assert likeness(painted[-1], frames[-1]) > 0.8


def test_strength_and_region_let_each_frame_through(paint):
    frames = [shifted(portrait(), 3 * n, 0) for n in range(3)]
    keys = {0: np.zeros_like(portrait())}
    assert difference(paint(frames, keys=keys, strength=0.25)[2], 0.75 * frames[2]) < 1
    last = paint(frames, keys=keys, region="background")[2]
    assert last[20:150, 235:].max() < 5
    assert difference(last[110:140, 115:170], frames[2][110:140, 115:170]) < 1


def test_confidence_falls_where_the_flow_diverges_or_mismatches_and_specks_of_it_are_closed():
    luma, layers, flow = grey(terrain(64, 64)), np.zeros((64, 64), np.uint8), np.zeros((64, 64, 2), np.float32)
    changed = luma.copy()
    changed[10:30, 10:30] ^= 128
    changed[19:22, 19:22] = luma[19:22, 19:22]
    flow[40:, 32:, 0] = 3
    confidence = confidence_of(flow, changed, luma, layers, layers)
    assert confidence[5, 50] > 0.99
    assert max(confidence[12, 12], confidence[20, 20], confidence[50, 32]) < 0.01
    assert not confidence_of(flow, luma, luma, layers, layers + 1).any()


@pytest.mark.filterwarnings("ignore:using")
@pytest.mark.parametrize(("output", "own_keys"), [("out", True), ("out.mp4", False)])
def test_an_interrupted_job_goes_on_to_the_same_result(tmp_path, starry, monkeypatch, output, own_keys):
    monkeypatch.setattr(job, "_CHECKPOINT", 5)
    frames = pan(34)
    footage, reports = save(tmp_path / "in", frames), []
    keys = save(tmp_path / "keys", {2: 255 - frames[2]})
    paint = {"keyframes": keys} if own_keys else {"style": starry, "method": "quilt"}

    def interrupt(done, total):
        if done >= 28:
            raise KeyboardInterrupt

    stylize_video(footage, tmp_path / f"whole-{output}", **paint)
    with pytest.raises(KeyboardInterrupt):
        stylize_video(footage, tmp_path / output, progress=interrupt, **paint)
    assert not (tmp_path / output).exists()
    with pytest.warns(UserWarning, match="going on from frame 25"):
        stylize_video(footage, tmp_path / output, progress=lambda *report: reports.append(report), **paint)
    assert (reports[0], reports[-1]) == ((25, 34), (34, 34))
    read = load if own_keys else lambda path: frames_of(path, 256)
    assert_array_equal(read(tmp_path / output), read(tmp_path / f"whole-{output}"))
    assert not list(tmp_path.glob(".*"))


def test_an_interrupted_job_in_strokes_goes_on_without_a_jump(tmp_path, starry, monkeypatch):
    monkeypatch.setattr(job, "_CHECKPOINT", 5)
    frames = pan(24)

    def interrupt(done, total):
        if done >= 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        stylize_video(save(tmp_path / "in", frames), tmp_path / "out", starry, method="strokes", progress=interrupt)
    with pytest.warns(UserWarning, match="going on from frame 10"):
        stylize_video(tmp_path / "in", tmp_path / "out", starry, method="strokes")
    stylize_video(tmp_path / "in", tmp_path / "whole", starry, method="strokes")
    painted, whole, inner = load(tmp_path / "out"), load(tmp_path / "whole"), np.s_[8:-8, 8:-24]

    def worst_step(pictures):
        return max(difference(shifted(one, -1.3, 0)[inner], other[inner]) for one, other in pairwise(pictures))

    assert min(likeness(*pair) for pair in zip(painted, frames, strict=True)) > 0.85
    assert worst_step(painted) < worst_step(whole) + 0.1 * difference(painted[-1], whole[-1])  # a fade of ten frames


@pytest.mark.filterwarnings("error:using")
def test_auto_paints_people_and_scenery_in_every_frame(paint, tanguy):
    for frames in ([shifted(portrait(), 2 * n, 0) for n in range(3)], pan(3)):
        assert_array_equal(paint(frames, tanguy), paint(frames, tanguy, method="strokes"))


def test_keyframes_take_no_setting_for_what_a_pair_leaves_bare(paint):
    with pytest.raises(StylecamError, match="unpainted does not go with keyframes"):
        paint([terrain(*SIZE)] * 2, keys={0: terrain(*SIZE, seed=1)}, unpainted="paint")
