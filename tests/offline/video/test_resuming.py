"""An interrupted job's work is kept, checked, and never mixed with another input's."""

import os
import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from stylecam import StylecamError, stylize_video
from stylecam.media import clip_writers
from stylecam.media.joined_mp4 import JoinedMp4
from stylecam.offline.video import job
from tests.media.footage import heard_beeps, make_video
from tests.offline.video.test_video import load, pan, save
from tests.pictures import frames_of

COUNT, STOP = 14, 13  # frames. Work is saved after 3, 6, 9 and 12.


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(job, "_CHECKPOINT", 3)
    frames = pan(COUNT)
    make_video("in.mp4", frames, beeps=[0.1])
    make_video("other.mp4", pan(COUNT, seed=1), beeps=[0.3])
    save(Path("in"), frames)
    save(Path("keys"), {0: 255 - frames[0]})


@pytest.fixture
def paint(recwarn):
    """Gives the notices."""

    def run(output="out.mp4", video="in.mp4", **options):
        recwarn.clear()
        stylize_video(video, output, keyframes="keys", **options)
        return "\n".join(str(each.message) for each in recwarn)

    return run


def once(act, at):
    """A `progress` that calls `act` when that many frames are done."""
    waiting = [act]
    return lambda done, total: waiting.pop()() if done >= at and waiting else None


def stop(*arguments):
    raise KeyboardInterrupt


def interrupted(paint, *arguments, at=STOP, **options):
    with pytest.raises(KeyboardInterrupt):
        paint(*arguments, progress=once(stop, at), **options)


def assert_whole(paint, output, video="in.mp4"):
    assert not list(Path().glob(".*"))
    paint(whole := Path(f"whole-{output}"), video)
    read = load if whole.is_dir() else lambda path: frames_of(path, 256)
    assert len(read(Path(output))) == COUNT
    assert_array_equal(read(Path(output)), read(whole))


def work(pattern):
    return sorted(Path().glob(f".stylecam-*.work/**/{pattern}"))


@pytest.mark.parametrize("at", [0, 8])
@pytest.mark.parametrize("change", [{"strength": 0.5}, {"size": (128, 128)}, {"video": "other.mp4"}], ids=str)
def test_work_outlasts_a_run_with_other_options(paint, change, at):
    interrupted(paint)
    interrupted(paint, at=at, **change)
    assert "going on from frame 12" in paint()
    assert_whole(paint, "out.mp4")


def test_work_outlasts_a_run_that_fails_and_goes_when_any_has_made_the_output(paint):
    interrupted(paint, strength=0.5)
    saved = work("*.npz")
    with pytest.raises(StylecamError, match="no face"):
        paint(region="face")
    assert work("*.npz") == saved
    notices = paint()
    assert ("is kept until the output is whole" in notices, "going on" in notices) == (True, False)
    assert_whole(paint, "out.mp4")


def test_two_jobs_cannot_paint_one_output(paint):
    def second():
        with pytest.raises(StylecamError, match="another stylecam is painting it"):
            paint(strength=0.5)

    paint(progress=once(second, 7))
    assert_whole(paint, "out.mp4")


def flip(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 0xFF
    file.write_bytes(content)


HARMS = {
    "empty": lambda file: file.write_bytes(b""),
    "short": lambda file: file.write_bytes(file.read_bytes()[: file.stat().st_size // 2]),
    "missing": Path.unlink,
    "altered": flip,
}


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize(
    ("output", "name", "resumed"),
    [("out.mp4", "*00.mp4", 0), ("out.mp4", "*09.mp4", 9), ("out", "*07.png", 6), ("out.mp4", "*12.npz", 9)],
)
def test_a_damaged_work_file_is_painted_again(paint, harm, output, name, resumed):
    interrupted(paint, output)
    HARMS[harm](*work(name))
    reports = []
    paint(output, progress=lambda done, total: reports.append(done))
    assert reports[0] == resumed
    assert_whole(paint, output)


@pytest.mark.parametrize("harm", ["short", "missing"])
def test_so_is_one_of_a_video_that_was_being_joined(paint, monkeypatch, harm):
    with monkeypatch.context() as patch:
        patch.setattr(JoinedMp4, "copy_frame", stop)
        interrupted(paint, at=COUNT + 1)
    HARMS[harm](work("*.mp4")[-1])
    assert "damaged or missing, and is painted again\ngoing on from frame 12" in paint()
    assert_whole(paint, "out.mp4")


def test_frames_that_had_been_moved_to_the_output_count_as_long_as_they_are_there(paint, monkeypatch):
    move = clip_writers.move
    with monkeypatch.context() as patch:
        patch.setattr(clip_writers, "move", lambda file, path: stop() if path.stem == "000012" else move(file, path))
        interrupted(paint, "out", at=COUNT + 1)
    Path("out/000010.png").unlink()
    assert "going on from frame 9" in paint("out")
    assert_whole(paint, "out")


@pytest.mark.parametrize(("output", "name"), [("out", "*04.png"), ("out.mp4", "*03.mp4")])
def test_work_that_is_deleted_during_the_run_never_leaves_a_gap(paint, output, name):
    with pytest.raises(StylecamError, match="the same command paints that again"):
        paint(output, progress=once(lambda: work(name)[0].unlink(), STOP))
    assert not Path(output).exists()
    paint(output)
    assert_whole(paint, output)


def rewrite(file, other):
    """In place, and with its old time."""
    status = Path(file).stat()
    Path(file).write_bytes(Path(other).read_bytes())
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


CHANGES = {
    "renamed over": lambda file, other: Path(shutil.copy(other, "new")).replace(file),
    "rewritten": rewrite,
    "emptied": lambda file, other: Path(file).write_bytes(b""),
    "deleted": lambda file, other: Path(file).unlink(),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(
    ("video", "file", "other", "at"),
    [
        ("in.mp4", "in.mp4", "other.mp4", 0),
        ("in.mp4", "in.mp4", "other.mp4", COUNT),
        ("in", "in/9.png", "in/2.png", 0),
        ("in", "keys/0.png", "in/2.png", 0),
    ],
)
def test_an_input_that_changes_meanwhile_is_an_error_until_it_is_put_back(paint, change, video, file, other, at):
    first = Path(file).read_bytes()
    with pytest.raises(StylecamError, match=rf"{Path(file).name}: was (replaced or changed|moved or deleted) while"):
        paint(video=video, progress=once(lambda: CHANGES[change](file, other), at))
    assert not Path("out.mp4").exists()
    Path(file).write_bytes(first)
    assert ("going on" in paint(video=video)) == (at > 0)
    assert_whole(paint, "out.mp4", video)


def test_a_change_that_keeps_the_size_and_the_time_is_noticed_during_a_run_and_between_two(paint):
    flip(Path(shutil.copy("in.mp4", "altered.mp4")))
    with pytest.raises(StylecamError, match="was replaced or changed"):
        paint(progress=once(lambda: rewrite("in.mp4", "altered.mp4"), COUNT))
    assert "going on" not in paint()


def test_an_input_that_is_only_touched_or_copied_onto_itself_is_painted(paint):
    paint(progress=once(lambda: CHANGES["renamed over"]("in.mp4", "in.mp4"), 0))
    assert heard_beeps("out.mp4") == pytest.approx([0.1], abs=0.005)


def test_a_folder_of_frames_says_that_it_lacks_the_sound(paint):
    assert paint("out") == "out: a folder holds only frames, so it lacks the video's 1 sound track"
