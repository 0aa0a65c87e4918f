import os
import subprocess
import sys
import threading
import time
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from av.video.reformatter import ColorRange, Colorspace

from stylecam.errors import StylecamError
from stylecam.media.mp4 import Mp4Writer
from stylecam.media.opening import open_file
from stylecam.media.pixels import subsampled
from stylecam.media.recorder import Recorder
from stylecam.media.sound import RATE, Sound, Soundtrack
from tests.media.footage import beeping, heard_beeps, make_counting_video, number_of, numbered, read_video
from tests.pictures import terrain
from tests.realtime.fakes import wait_until

CHECKOUT = Path(__file__).parents[2]


def record(path, images, times=None):
    with closing(Recorder(path, 30, None, keep_all=True)) as recorder:
        for index, image in enumerate(images):
            recorder.write(image, times[index] if times else index / 30)
    return read_video(path)


def test_frames_keep_their_true_times(tmp_path):
    times = [100.0, 100.033, 100.2, 100.21, 101.5]
    frames = record(tmp_path / "a.mp4", map(numbered, range(5)), times)
    assert [number_of(image) for _, image in frames] == [0, 1, 2, 3, 4]
    assert [time + 100 for time, _ in frames] == pytest.approx(times, abs=1e-4)


@pytest.mark.parametrize(("size", "matrix"), [((64, 48), 6), ((1280, 720), 1)])
def test_colours_survive_and_are_tagged(tmp_path, size, matrix):
    ((_, image),) = record(tmp_path / "a.mp4", [np.full((size[1], size[0], 3), (200, 60, 30), np.uint8)])
    np.testing.assert_allclose(image[9, 9], (200, 60, 30), atol=3)
    with av.open(tmp_path / "a.mp4") as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt, codec.colorspace, codec.color_range) == ("h264", "yuv420p", matrix, 1)
        assert (codec.color_primaries, codec.color_trc) == (1, 13)  # sRGB's


@pytest.mark.parametrize("matrix", [Colorspace.ITU601, Colorspace.ITU709])
def test_a_picture_is_subsampled_as_ffmpeg_would_and_grey_stays_grey(matrix):
    picture = terrain(70, 46)
    exact = av.VideoFrame.from_ndarray(picture, "rgb24").reformat(
        format="yuv420p", dst_colorspace=matrix, dst_color_range=ColorRange.MPEG, interpolation="AREA"
    )
    np.testing.assert_allclose(subsampled(picture, matrix).to_ndarray(), exact.to_ndarray().astype(int), atol=1)
    greys = subsampled(np.arange(256, dtype=np.uint8)[None, :, None].repeat(2, 0).repeat(3, 2), matrix).to_ndarray()
    assert (greys[0, 0], greys[0, -1], set(greys[2].tolist())) == (16, 235, {128})


def test_fine_texture_survives_and_holds_still(tmp_path):
    grain = np.random.default_rng(0).integers(100, 156, (96, 96, 1), np.uint8).repeat(3, 2)
    images = np.array([image for _, image in record(tmp_path / "a.mp4", [grain] * 30)], float)
    assert np.corrcoef(images[-1].ravel(), grain.ravel())[0, 1] > 0.98
    assert np.abs(np.diff(images[5:], axis=0)).mean() < 0.1


def test_an_odd_size_gains_a_repeated_edge(tmp_path):
    ((_, image),) = record(tmp_path / "a.mp4", [np.full((47, 63, 3), 200, np.uint8)])
    assert image.shape == (48, 64, 3)
    np.testing.assert_allclose(image, 200, atol=3)


def test_a_frame_of_another_shape_is_set_between_bars(tmp_path):
    _, (_, image) = record(tmp_path / "a.mp4", [numbered(0), np.full((96, 64, 3), 200, np.uint8)])
    np.testing.assert_allclose(image[24, [4, 32, 60], 0], [0, 200, 0], atol=4)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", {}),
        ("a.mkv", {"sound": "pcm_s16le", "start": 7}),
        ("a.ts", {"start": 7, "rate": Fraction(30000, 1001)}),
    ],
)
@pytest.mark.parametrize("first", [0, 39])
def test_sound_stays_in_step_when_frames_are_dropped_or_recording_starts_late(tmp_path, name, options, first):
    rate = options.get("rate", 30)
    flashes = [15, 45, 75, 105]
    source = open_file(make_counting_video(tmp_path / name, 120, beeps=[n / rate for n in flashes], **options))
    with closing(source), closing(Recorder(tmp_path / "out.mp4", rate, source.soundtrack, keep_all=True)) as recorder:
        for number, frame in enumerate(source.frames(pytest.fail)):
            if number >= first and number % 3 == 0 and not 50 < number < 70:
                recorder.write(frame.image, frame.time)
    seen = [time for time, image in read_video(tmp_path / "out.mp4") if number_of(image) in flashes]
    assert len(seen) == (3 if first else 4)
    assert heard_beeps(tmp_path / "out.mp4") == pytest.approx(seen, abs=0.005)


def test_gaps_and_overlaps_in_the_sound_do_not_shift_what_follows(tmp_path):
    second = beeping(1, [0.5], RATE).repeat(2, 0)
    with closing(Mp4Writer(tmp_path / "a.mp4", (64, 48), 30, 10.0, sound=True)) as writer:
        writer.write_frame(numbered(0), 10.0)
        for start in (9.8, 12.0, 12.7):
            writer.write_sound(Sound(second, start))
    assert heard_beeps(tmp_path / "a.mp4") == pytest.approx([0.3, 2.5, 3.2], abs=0.002)


def test_a_slow_encoder_slows_the_caller_and_loses_no_frame(tmp_path, monkeypatch):
    def slowly(*arguments):
        priorities.add(os.getpriority(os.PRIO_PROCESS, threading.get_native_id()) if sys.platform == "linux" else 0)
        time.sleep(0.01)
        write_frame(*arguments)

    write_frame, priorities = Mp4Writer.write_frame, {os.nice(0) if sys.platform == "linux" else 0}
    monkeypatch.setattr(Mp4Writer, "write_frame", slowly)
    with closing(Recorder(tmp_path / "a.mp4", 30, None)) as recorder:
        for number in range(60):
            recorder.write(numbered(number), number / 30)
    assert [number_of(image) for _, image in read_video(tmp_path / "a.mp4")] == list(range(60))
    assert len(priorities) == 1


def test_a_stuck_encoder_costs_frames_but_holds_up_the_caller_only_once(tmp_path, monkeypatch):
    unstuck = threading.Event()
    write_frame = Mp4Writer.write_frame
    monkeypatch.setattr(Mp4Writer, "write_frame", lambda *arguments: unstuck.wait(30) and write_frame(*arguments))
    with closing(Recorder(tmp_path / "a.mp4", 30, None)) as recorder:
        for number in range(100):
            recorder.write(numbered(number), number / 30)
        unstuck.set()
    assert recorder.skipped > 80
    assert len(read_video(tmp_path / "a.mp4")) == 100 - recorder.skipped


def test_while_a_camera_is_away_its_last_frame_stays_and_the_sound_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr("stylecam.media.recorder._STILL", 0.05)
    sound, soundtrack = av.AudioFrame.from_ndarray(beeping(0.5, [0.3], RATE), "fltp", "mono"), Soundtrack()
    sound.sample_rate = RATE
    with closing(Recorder(tmp_path / "a.mp4", 30, soundtrack, live=True)) as recorder:
        soundtrack.add(sound, 0)
        recorder.write(numbered(7), 0)
        wait_until(lambda: recorder.written > 10)
    assert {number_of(image) for _, image in read_video(tmp_path / "a.mp4")} == {7}
    assert heard_beeps(tmp_path / "a.mp4") == pytest.approx([0.3], abs=0.005)


def test_a_recording_without_frames_leaves_an_older_file_alone(tmp_path):
    (tmp_path / "a.mp4").write_text("older")
    Recorder(tmp_path / "a.mp4", 30, None).close()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_an_older_file_is_replaced_whole(tmp_path):
    (tmp_path / "a.mp4").write_text("older" * 100_000)
    assert len(record(tmp_path / "a.mp4", [numbered(1)])) == 1
    assert [path.stat().st_size < 10_000 for path in tmp_path.iterdir()] == [True]


FILLING_DISK = """
import resource, sys
from pathlib import Path
import numpy as np
from stylecam.errors import StylecamError
from stylecam.media.recorder import Recorder
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
recorder = Recorder(Path(sys.argv[1]), 30, None, keep_all=True)
try:
    for number in range(1000):
        recorder.write(np.random.default_rng(number).integers(0, 256, (48, 64, 3), np.uint8), number / 30)
except StylecamError as error:
    print(error)
recorder.close()
"""


def record_until_full(path, room):
    pytest.importorskip("resource", reason="needs a limit on file size")
    command = [sys.executable, "-B", "-c", FILLING_DISK, path, str(room)]
    result = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=True)
    assert result.stderr == ""
    assert result.stdout.startswith(f"{path}: cannot be written")


def test_a_failed_start_puts_the_older_file_back(tmp_path):
    (tmp_path / "a.mp4").write_text("older")
    record_until_full(tmp_path / "a.mp4", 10)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.mp4", "older")]


def test_a_disk_that_fills_is_reported_and_what_was_written_plays(tmp_path):
    record_until_full(tmp_path / "a.mp4", 300_000)
    assert len(read_video(tmp_path / "a.mp4")) > 60


KILLED = """
import sys, time
from pathlib import Path
from stylecam.media.opening import open_file
from stylecam.media.recorder import Recorder
from stylecam.media.sound import Soundtrack
source = open_file(Path(sys.argv[1]))
soundtrack = {"none": None, "dead": Soundtrack(), "whole": source.soundtrack}[sys.argv[3]]
recorder = Recorder(Path(sys.argv[2]), 5, soundtrack, keep_all=True)
for frame in source.frames(print):
    recorder.write(frame.image, frame.time)
while recorder.written < 30:
    time.sleep(0.01)
print("written", flush=True)
time.sleep(60)
"""


@pytest.mark.parametrize("sound", ["none", "dead", "whole"])
def test_after_a_kill_all_but_the_last_two_seconds_play_even_at_five_frames_a_second(tmp_path, sound):
    clip = make_counting_video(tmp_path / "in.mp4", 30, rate=5, beeps=[1, 3])
    command = [sys.executable, "-c", KILLED, clip, tmp_path / "out.mp4", sound]
    with subprocess.Popen(command, cwd=CHECKOUT, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.kill()
    assert [number_of(image) for _, image in read_video(tmp_path / "out.mp4")][:20] == list(range(20))
    if sound == "whole":
        assert heard_beeps(tmp_path / "out.mp4") == pytest.approx([1, 3], abs=0.005)


@pytest.mark.parametrize("written", [0, 3])
def test_a_name_that_is_being_recorded_to_is_refused_by_any_path_until_it_is_free(tmp_path, written):
    (tmp_path / "link.mp4").symlink_to(path := tmp_path / "a.mp4")
    with closing(Recorder(path, 30, None, keep_all=True)) as first:
        for number in range(6):
            if number == written:
                wait_until(lambda: first.written == written)
                for name in ("a.mp4", "link.mp4"):
                    with pytest.raises(StylecamError, match=f"{name}: another stylecam is recording to it"):
                        Recorder(tmp_path / name, 30, None)
            first.write(numbered(number), number / 30)
    assert [number_of(image) for _, image in read_video(path)] == list(range(6))
    assert len(record(path, [numbered(9)])) == 1
    assert {each.name for each in tmp_path.iterdir()} == {"a.mp4", "link.mp4"}


def test_a_second_live_command_says_that_the_name_is_in_use_and_saves_nothing(tmp_path):
    clip = make_counting_video(tmp_path / "in.mp4", 3)
    with closing(Recorder(tmp_path / "a.mp4", 30, None)) as first:
        first.write(numbered(7), 0)
        command = [sys.executable, "-m", "stylecam", "--source", clip, "--no-window", "--record", first.path]
        second = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
    assert second.returncode == 1
    assert second.stderr.endswith("a.mp4: another stylecam is recording to it; choose another name\n")
    assert [number_of(image) for _, image in read_video(first.path)] == [7]


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced there")
def test_a_recording_that_something_else_replaces_is_saved_whole_under_the_next_name(tmp_path):
    with closing(Recorder(tmp_path / "a.mp4", 30, None, keep_all=True)) as recorder:
        recorder.write(numbered(0), 0)
        wait_until(lambda: recorder.written)
        (tmp_path / "other").write_text("other")
        (tmp_path / "other").replace(tmp_path / "a.mp4")
        recorder.write(numbered(1), 1 / 30)
    assert (recorder.path.name, (tmp_path / "a.mp4").read_text()) == ("a-2.mp4", "other")
    assert [number_of(image) for _, image in read_video(recorder.path)] == [0, 1]
