import socket
import threading
from contextlib import closing
from itertools import pairwise

import pytest

from stylecam.errors import StylecamError
from stylecam.media import opening
from stylecam.media.cameras import open_default_camera
from stylecam.media.recorder import Recorder
from stylecam.realtime import capture
from stylecam.realtime.capture import Capture
from stylecam.realtime.notices import Notices
from tests.media.footage import heard_beeps, make_counting_video, number_of, read_video
from tests.media.stand_ins import CAMERA, Hardware
from tests.realtime.fakes import wait_until

BRIEF = CAMERA + ",trim=end_frame=3"


@pytest.fixture(autouse=True)
def hardware(monkeypatch, tmp_path):
    monkeypatch.setattr(capture, "RETRY_SECONDS", 0.02)
    return Hardware(monkeypatch, tmp_path / "dev")


def test_an_unplugged_camera_is_waited_for_and_goes_on_under_its_new_number(hardware):
    node, told = hardware.add_linux_camera(0, graph=BRIEF), []
    camera = open_default_camera()
    hardware.unplug(node)
    with closing(Capture(camera, told.append, reconnect=True)) as reader:
        assert wait_until(lambda: reader.outage) == f"waiting for camera {node}"
        before = reader.take().frame
        later = hardware.add_linux_camera(2)
        after = reader.take().frame
        assert not reader.outage
    assert after.time > before.time
    assert told == [f"camera {node}: the camera stopped sending pictures; reconnecting", f"camera {later} is back"]


def test_a_reader_that_hangs_is_replaced_and_is_not_heard_from_again(hardware, monkeypatch):
    def hanging(warn, repeat):
        yield next(frames)
        released.wait(30)
        yield next(frames)

    monkeypatch.setattr(capture, "PATIENCE", 0.5)
    hardware.add_linux_camera(0)
    camera, told, released = open_default_camera(), [], threading.Event()
    frames, camera.frames = camera.frames(pytest.fail), hanging
    with closing(Capture(camera, told.append, reconnect=True)) as reader:
        hung = reader._thread
        times = [reader.take().frame.time for _ in range(3)]
        released.set()
        hung.join()
        times += [reader.take().frame.time for _ in range(3)]
    assert times == sorted(times)
    assert "sent nothing" in told[0]
    assert told[1].endswith("is back")


def test_a_camera_that_stays_away_ends_the_run(hardware, monkeypatch):
    monkeypatch.setattr(capture, "_MOST_AWAY", 0.1)
    node = hardware.add_linux_camera(0, graph=BRIEF)
    camera = open_default_camera()
    hardware.unplug(node)
    with closing(Capture(camera, print, reconnect=True)) as reader, pytest.raises(StylecamError, match="not come back"):
        list(iter(reader.take, None))


def test_stopping_does_not_wait_for_the_camera(hardware):
    node = hardware.add_linux_camera(0, graph=BRIEF)
    camera = open_default_camera()
    hardware.unplug(node)
    reader = Capture(camera, print, reconnect=True)
    wait_until(lambda: reader.outage)
    reader.close()
    assert reader.take() is None
    wait_until(lambda: not reader._thread.is_alive())


def test_a_stream_that_stalls_goes_on_in_one_recording_with_its_sound_in_step(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "PATIENCE", 1.0)
    data, told = make_counting_video(tmp_path / "a.ts", 90, beeps=[1]).read_bytes(), []

    def serve():
        with server.accept()[0] as stalling:
            stalling.sendall(data)
            with server.accept()[0] as ending:
                ending.sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        source = opening.open_source(f"tcp://127.0.0.1:{server.getsockname()[1]}")
        with (
            closing(Capture(source, told.append, every_frame=True, reconnect=True)) as reader,
            closing(Recorder(tmp_path / "out.mp4", 30, source.soundtrack, keep_all=True)) as recorder,
        ):
            for taken in iter(reader.take, None):
                recorder.write(taken.frame.image, taken.frame.time)
    frames = [(time, number_of(image)) for time, image in read_video(tmp_path / "out.mp4")]
    assert [number for _, number in frames[-90:]] == list(range(90))
    assert min(later - time for (time, _), (later, _) in pairwise(frames)) > 0.01
    assert heard_beeps(tmp_path / "out.mp4") == pytest.approx([time for time, n in frames if n == 30], abs=0.005)
    assert ["sent nothing" in told[0], told[1].endswith("is back"), len(told)] == [True, True, 2]


def test_the_window_shows_an_outage_between_other_messages():
    notices = Notices(print)
    notices.standing = lambda: "waiting"
    assert notices.current == "waiting"
    notices.flash("saved")
    assert notices.current == "saved"
