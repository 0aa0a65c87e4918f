import shutil
import threading
import time

import numpy as np
import pytest

from stylecam.errors import StylecamError
from stylecam.media.cameras import open_default_camera
from stylecam.media.opening import open_file
from stylecam.realtime import capture
from stylecam.realtime.notices import Notices
from stylecam.realtime.recording import Recording
from tests.media.footage import heard_beeps, make_counting_video, number_of, read_video
from tests.media.stand_ins import CAMERA, MICROPHONE, Hardware
from tests.realtime.fakes import Rig, wait_until


@pytest.fixture
def clip(tmp_path):
    return open_file(make_counting_video(tmp_path / "in.mp4", 45, beeps=[0.4, 1.2]))


@pytest.fixture
def hardware(monkeypatch, tmp_path):
    return Hardware(monkeypatch, tmp_path / "dev")


def slowly(number):
    time.sleep(0.1)


def test_every_frame_drops_none_however_slow_the_painting(clip):
    rig = Rig(clip, every_frame=True, before=lambda number: number < 4 and slowly(number))
    assert rig.run() == list(range(45))
    assert sum(painted.dropped for painted in rig.painted) == 0


def test_a_file_keeps_its_own_pace(clip):
    rig = Rig(clip)
    rig.run(limit=10)
    first, *later = rig.painted
    assert all(painted.finished_at - first.finished_at >= painted.frame.time - 0.001 for painted in later)


def test_late_frames_are_dropped_before_perception_and_counted(clip):
    rig = Rig(clip, before=slowly)
    numbers = rig.run()
    assert (numbers[0], numbers[-1]) == (0, 44)
    assert len(numbers) < 25
    assert rig.perception.seen == rig.renderer.painted == numbers
    assert [painted.dropped for painted in rig.painted[1:]] == (np.diff(numbers) - 1).tolist()


def test_a_camera_is_perceived_one_frame_ahead_and_no_more(hardware):
    def wait_for_the_next(_):
        if 0 < len(rig.painted) < 3:
            wait_until(lambda: len(rig.perception.seen) > len(rig.painted) + 1)
            time.sleep(0.1)
            assert len(rig.perception.seen) == len(rig.painted) + 2

    hardware.add_linux_camera(0, graph=CAMERA)
    rig = Rig(open_default_camera(), before=wait_for_the_next)
    assert len(rig.run(limit=5)) == 5


def test_a_file_that_waits_for_every_frame_is_perceived_eight_frames_ahead(clip):
    def wait_for_the_next(number):
        if 0 < number < 3:
            wait_until(lambda: rig.perception.seen[-1] >= number + 8)
            time.sleep(0.02)
            assert rig.perception.seen[-1] == number + 8

    rig = Rig(clip, every_frame=True, before=wait_for_the_next)
    assert rig.run(limit=12) == rig.perception.seen == list(range(12))
    assert len(rig.perception.threads - {threading.get_ident()}) == 1


def test_time_spent_read_ahead_is_not_latency(clip):
    reader = capture.Capture(clip, pytest.fail, every_frame=True)
    reader.take()
    time.sleep(0.1)
    asked = time.perf_counter()
    taken = reader.take()
    reader.close()
    assert taken.at + taken.frame.decode_seconds >= asked


def test_stage_times_come_from_decoding_perception_and_painting(clip):
    rig = Rig(clip)
    assert rig.run(limit=1) == [0]
    (painted,) = rig.painted
    assert painted.timings == {"decode": painted.frame.decode_seconds, "flow": 0.002, "render": 0.003}


def test_a_camera_is_drained_while_the_painter_is_held_up(hardware):
    hardware.add_linux_camera(0, graph=CAMERA + ",trim=end_frame=20")
    camera_done = threading.Event()
    camera = open_default_camera()
    close = camera.close
    camera.close = lambda: (close(), camera_done.set())
    rig = Rig(camera, before=lambda number: camera_done.wait(30))
    with pytest.raises(StylecamError, match="stopped sending"):
        rig.run()
    assert rig.renderer.painted[1:] == [19]


def test_a_camera_that_hangs_is_given_up(hardware, monkeypatch):
    monkeypatch.setattr(capture, "PATIENCE", 0.2)
    hardware.add_linux_camera(0, graph="color=s=64x48:r=1,realtime")
    with pytest.raises(StylecamError, match="sent nothing"):
        Rig(open_default_camera()).run(limit=10)


def test_a_failure_in_painting_ends_every_thread(clip):
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        Rig(clip, before=lambda number: 1 / (number < 3)).run()
    assert set(threading.enumerate()) <= before


def record(rig, source, path, limit=None, **options):
    told = []
    recording = Recording(source, told.append, **options)
    recording.start(path)
    try:
        rig.run(recording, limit=limit)
    finally:
        recording.stop()
    return told


def test_a_recording_with_dropped_frames_keeps_time_with_its_sound(clip, tmp_path):
    rig = Rig(clip, before=slowly)
    assert record(rig, clip, tmp_path / "out.mp4") == [f"saved {tmp_path / 'out.mp4'}"]
    frames = read_video(tmp_path / "out.mp4")
    assert [time * 30 for time, _ in frames] == pytest.approx(rig.renderer.painted, abs=0.01)
    assert [number_of(image) for _, image in frames] == rig.renderer.painted
    assert heard_beeps(tmp_path / "out.mp4") == pytest.approx([0.4, 1.2], abs=0.005)


def test_a_camera_is_recorded_with_the_microphone_on_one_clock(hardware, tmp_path):
    hardware.add_linux_camera(0)
    hardware.add("default", MICROPHONE)
    camera = open_default_camera()
    rig = Rig(camera, before=slowly)
    recording = Recording(camera, lambda text: None)
    earliest = time.perf_counter()
    recording.start(tmp_path / "out.mp4")
    latest = time.perf_counter()
    rig.run(recording, limit=20)
    recording.stop()
    first, second, *_ = heard_beeps(tmp_path / "out.mp4")
    # The stand-in beeps half a second after it is opened, and then each second.
    assert earliest - 0.1 < rig.painted[0].frame.time + first - 0.5 < latest + 0.1
    assert second - first == pytest.approx(1, abs=0.05)


def test_without_a_microphone_the_recording_is_silent_and_says_so(hardware, tmp_path):
    hardware.add_linux_camera(0)
    camera = open_default_camera()
    told = record(Rig(camera), camera, tmp_path / "out.mp4", limit=3)
    assert told[0] == "no microphone could be opened; recording without sound"
    assert len(read_video(tmp_path / "out.mp4")) == 3
    assert heard_beeps(tmp_path / "out.mp4") is None


def test_a_camera_that_is_unplugged_leaves_a_whole_recording(hardware, tmp_path):
    hardware.add_linux_camera(0, graph=CAMERA + ",trim=end_frame=12")
    camera = open_default_camera()
    rig = Rig(camera)
    with pytest.raises(StylecamError, match="stopped sending"):
        record(rig, camera, tmp_path / "out.mp4", sound=False)
    assert [number_of(image) for _, image in read_video(tmp_path / "out.mp4")] == rig.renderer.painted
    assert [driver for driver, _, _ in hardware.opened] == ["v4l2"]


def test_a_casual_recording_that_fails_does_not_stop_the_picture(clip, tmp_path):
    notices = Notices(lambda text: None)
    recording = Recording(clip, notices.tell, keep_all=True)
    (tmp_path / "gone").mkdir()
    recording.start(tmp_path / "gone" / "out.mp4")
    shutil.rmtree(tmp_path / "gone")  # with the name's lock
    assert Rig(clip, every_frame=True).run(recording) == list(range(45))
    assert "cannot be written" in notices.current
    assert recording.seconds is None


@pytest.mark.parametrize("every_frame", [False, True])
def test_frames_may_glide_unless_every_one_is_asked_for(clip, every_frame):
    rig, glanced = Rig(clip, every_frame=every_frame), []
    rig.perception.glance = lambda image: glanced.append(image) or rig.perception.see(image)
    rig.run(limit=4)
    assert len(glanced) == (0 if every_frame else 4)


def test_few_frames_are_painted_while_nobody_watches_and_none_counts_as_dropped(tmp_path):
    rig = Rig(open_file(make_counting_video(tmp_path / "in.mp4", 75)))
    numbers = rig.run(is_watched=lambda: len(rig.perception.seen) > 2)
    assert min(np.diff(numbers[1:3])) > 8
    assert [painted.dropped for painted in rig.painted[:3]] == [0, 0, 0]
    assert np.median(np.diff(numbers[3:])) == 1
