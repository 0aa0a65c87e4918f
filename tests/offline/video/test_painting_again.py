"""Painting into an output that exists redoes only what would change, and gives what a first run would."""

import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from stylecam import stylize_video
from stylecam.offline.video import job, receipts
from stylecam.offline.video.finishing import Finisher
from tests.media.footage import heard_beeps, make_video
from tests.offline.video.test_resuming import once, stop
from tests.offline.video.test_video import load, pan, save
from tests.pictures import frames_of

FRAMES, KEYED = [each[:64] for each in pan(12)], (1, 3, 5, 7, 9)


@pytest.fixture
def paint(tmp_path, monkeypatch):
    """Gives the indices of the frames that were painted."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path / "cache"))
    make_video("in.mp4", FRAMES, beeps=[0.1])
    save(Path("keys"), {n: 255 - FRAMES[n] for n in KEYED})
    finish, painted = Finisher.__call__, []
    monkeypatch.setattr(
        Finisher, "__call__", lambda self, own, *rest: painted.append(own.step.index) or finish(self, own, *rest)
    )

    def run(output, **options):
        painted.clear()
        stylize_video("in.mp4", output, keyframes="keys", **options)
        return list(painted)

    return run


def assert_as_new(paint, output, **options):
    paint(new := f"new-{output}", **options)
    read = load if Path(new).is_dir() else lambda path: frames_of(path, 256)
    assert_array_equal(read(Path(output)), read(Path(new)))
    assert not list(Path().glob(".*"))


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(("output", "options"), [("out", {}), ("out.mp4", {}), ("out.mov", {"codec": "prores"})])
def test_only_the_frames_beside_changed_keyframes_are_painted(paint, output, options):
    assert paint(output, **options) == list(range(12))
    save(Path("keys"), {1: FRAMES[1] // 2, 9: FRAMES[9] // 2})
    with pytest.warns(UserWarning, match="keeping 4 frames"):
        assert paint(output, **options) == [0, 1, 2, 3, 8, 9, 10, 11]
    Path("keys/5.png").unlink()
    assert paint(output, **options) == [4, 5, 6, 7]
    assert paint(output, **options) == []
    assert_as_new(paint, output, **options)
    if output == "out.mp4":
        assert heard_beeps(output) == pytest.approx([0.1], abs=0.005)


def test_nothing_is_kept_of_other_footage_options_or_code(paint, monkeypatch):
    paint("out", frames=(4, 5))
    assert paint("out", frames=(4, 7)) == [6, 7]
    assert paint("out", frames=(4, 5), transition="cut") == paint("out", frames=(4, 5)) == [4, 5]
    make_video("in.mp4", FRAMES[::-1])
    assert paint("out", frames=(4, 5)) == [4, 5]
    monkeypatch.setattr(receipts, "_program", lambda: ("a later one",))
    assert paint("out", frames=(4, 5)) == [4, 5]
    assert {each.stat().st_size for each in Path("cache").glob("painted-*/*")} == {0}


def test_an_output_that_was_touched_up_or_replaced_is_painted_again(paint):
    paint("out", frames=(2, 7))
    shutil.copy("out/000002.png", "out/000004.png")
    Path("out/000007.png").unlink()
    assert paint("out", frames=(2, 7)) == [4, 5, 6, 7]
    for content in (Path("in.mp4").read_bytes(), b"words"):
        Path("out.mp4").write_bytes(content)
        assert paint("out.mp4", frames=(2, 3)) == [2, 3]


def test_a_second_run_that_is_interrupted_leaves_the_first_result_and_goes_on(paint, monkeypatch):
    monkeypatch.setattr(job, "_CHECKPOINT", 2)
    paint("out.mp4")
    first = Path("out.mp4").read_bytes()
    save(Path("keys"), {3: FRAMES[3] // 2, 9: FRAMES[9] // 2})
    with pytest.raises(KeyboardInterrupt):
        paint("out.mp4", progress=once(stop, 5))
    assert Path("out.mp4").read_bytes() == first
    assert paint("out.mp4") == [4, 5, 8, 9, 10, 11]
    assert_as_new(paint, "out.mp4")
