import ctypes
import errno
import math
import statistics
import subprocess
import sys
import threading
import time
from contextlib import closing
from itertools import islice

import av
import pytest

from stylecam.cli.live import box_for
from stylecam.errors import StylecamError
from stylecam.media import camera_thread, cameras, microphone
from stylecam.media.cameras import open_default_camera
from stylecam.media.microphone import Microphone
from stylecam.media.opening import open_source
from stylecam.media.pixels import Box
from stylecam.media.source import Kind
from tests.media.footage import number_of
from tests.media.stand_ins import CAMERA, MICROPHONE, Hardware
from tests.realtime.fakes import wait_until

BOX = Box((640, 640))
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's own drivers")


@pytest.fixture
def linux(monkeypatch, tmp_path):
    return Hardware(monkeypatch, tmp_path / "dev")


def test_a_camera_gives_frames_timed_by_the_clock(linux):
    linux.add_linux_camera(0)
    before = time.perf_counter()
    with closing(open_default_camera(BOX)) as camera:
        frames = list(islice(camera.frames(pytest.fail), 6))
    assert camera.kind is Kind.CAMERA
    assert [number_of(frame.image) for frame in frames] == list(range(6))
    assert before < frames[0].time < frames[-1].time < time.perf_counter() + 0.01


@pytest.mark.parametrize(
    ("box", "size"),
    [(BOX, "640x480"), (box_for(None), "1280x720"), (Box((960, 540)), "1280x720"), (Box((4000, 4000)), "1920x1080")],
)
def test_mjpg_is_asked_for_at_the_smallest_size_that_fills_the_box(linux, box, size):
    linux.add_linux_camera(0)
    open_default_camera(box).close()
    ((driver, _, options),) = linux.opened
    assert (driver, options["input_format"], options["video_size"], options["framerate"]) == (
        "v4l2",
        "mjpeg",
        size,
        "60",
    )


def test_with_no_size_a_camera_is_fitted_into_720p_and_a_file_into_640(linux):
    linux.add_linux_camera(0, graph="testsrc=size=1920x1080:rate=30")
    with closing(open_default_camera(box_for(None))) as camera:
        assert next(camera.frames(pytest.fail)).image.shape == (720, 1280, 3)
    assert box_for(None).fitted((1920, 1080)) == (640, 360)


def test_a_camera_without_mjpg_is_opened_uncompressed(linux):
    linux.add_linux_camera(0, refuse=lambda options: errno.EINVAL * ("input_format" in options))
    open_default_camera(BOX).close()
    assert [options.get("input_format") for _, _, options in linux.opened] == ["mjpeg", None]


@pytest.mark.parametrize("name", ["10", "brio", "Logitech BRIO"])
def test_a_camera_is_found_by_number_or_name(linux, name):
    linux.add_linux_camera(2, "Integrated Camera")
    node = linux.add_linux_camera(10, "Logitech BRIO")
    open_source(name, BOX).close()
    assert linux.opened[-1][1] == node


@pytest.mark.parametrize("name", ["3", "brio"])
def test_a_missing_camera_is_reported_with_those_present(linux, name):
    linux.add_linux_camera(2, "Integrated Camera")
    with pytest.raises(StylecamError, match=r"no such .*camera \(cameras: 2 Integrated Camera\)"):
        open_source(name, BOX)


def test_devices_that_are_not_cameras_are_passed_over(linux):
    linux.add_linux_camera(0, refuse=lambda options: errno.ENODEV)
    assert open_default_camera(BOX) is None
    linux.add_linux_camera(10)
    node = linux.add_linux_camera(2)
    open_default_camera(BOX).close()
    assert linux.opened[-1][1] == node


@pytest.mark.parametrize(("code", "cause"), [(errno.EBUSY, "busy"), (errno.EACCES, "no permission")])
def test_a_default_camera_that_cannot_be_had_is_an_error(linux, code, cause):
    linux.add_linux_camera(0, refuse=lambda options: code)
    linux.add_linux_camera(2)
    with pytest.raises(StylecamError, match=f"video0: {cause}"):
        open_default_camera(BOX)


def test_a_camera_that_stops_is_an_error(linux):
    linux.add_linux_camera(0, graph=CAMERA + ",trim=end_frame=2")
    with closing(open_default_camera(BOX)) as camera, pytest.raises(StylecamError, match="stopped sending"):
        list(camera.frames(pytest.fail))


def test_macos_never_takes_the_screen_for_a_camera(monkeypatch, tmp_path):
    mac = Hardware(monkeypatch, tmp_path / "dev", "darwin")
    mac.list("0", "Capture screen 0", "video")
    assert open_default_camera(BOX) is None
    assert not mac.opened


def test_macos_tries_sizes_until_one_is_accepted(monkeypatch, tmp_path):
    mac = Hardware(monkeypatch, tmp_path / "dev", "darwin")
    mac.list("0", "FaceTime HD Camera", "video")
    mac.add("0:none", refuse=lambda options: errno.EIO * (options["video_size"] != "1280x720"))
    open_source("facetime", BOX).close()
    assert [(driver, options["video_size"], options["framerate"]) for driver, _, options in mac.opened] == [
        ("avfoundation", "640x480", "60"),
        ("avfoundation", "640x480", "30"),
        ("avfoundation", "1280x720", "30"),
    ]


def test_windows_devices_are_opened_by_their_unique_names(monkeypatch, tmp_path):
    windows = Hardware(monkeypatch, tmp_path / "dev", "win32")
    windows.list("@device_cm_1", "Microphone Array", "audio")
    windows.list("@device_pnp_1", "USB Camera", "video")
    windows.list("@device_pnp_2", "USB Camera", "video")
    windows.add("video=@device_pnp_2")
    windows.add("audio=@device_cm_1", MICROPHONE)
    open_source("1", BOX).close()
    Microphone(None, pytest.fail).close()
    assert [opened[:2] for opened in windows.opened] == [
        ("dshow", "video=@device_pnp_2"),
        ("dshow", "audio=@device_cm_1"),
    ]
    with pytest.raises(StylecamError, match="USB Camera: busy or not permitted"):
        open_source("0", BOX)


def test_macos_keeps_to_a_small_size_at_another_rate(monkeypatch, tmp_path):
    mac = Hardware(monkeypatch, tmp_path / "dev", "darwin")
    mac.list("0", "Capture card", "video")
    mac.add("0:none", refuse=lambda options: errno.EIO * (options["framerate"] != "30000/1001"))
    open_default_camera(BOX).close()
    assert (mac.opened[-1][2]["video_size"], mac.opened[-1][2]["pixel_format"]) == ("640x480", "nv12")


def test_windows_finds_a_camera_though_there_is_no_microphone(monkeypatch, tmp_path):
    windows = Hardware(monkeypatch, tmp_path / "dev", "win32")
    windows.list(r"@device_pnp_\\?\usb#vid_046d", 'Caméra "HD" (front)', "video")
    windows.add(r"video=@device_pnp_\\?\usb#vid_046d", refuse=lambda options: errno.EIO * ("framerate" in options))
    with closing(open_default_camera(BOX)) as camera:
        assert camera.name == 'camera Caméra "HD" (front)'
    assert windows.opened[-1][2]["video_size"] == "640x480"
    assert av.logging.get_level() is None


class Watched:
    """A camera's container, which notes the thread of each call."""

    def __init__(self, container, threads):
        self._container, self._threads = container, threads
        threads["open"] = {threading.current_thread()}

    def __getattr__(self, name):
        def noted():
            self._threads.setdefault(name, set()).add(threading.current_thread())
            return getattr(self._container, name)()

        return noted if name in ("demux", "close") else getattr(self._container, name)


def test_windows_camera_is_opened_read_and_closed_by_one_thread_which_then_ends(monkeypatch, tmp_path):
    windows, threads = Hardware(monkeypatch, tmp_path / "dev", "win32"), {}
    windows.list("@device_cm_1", "Microphone Array", "audio")
    windows.list("@device_pnp_1", "USB Camera", "video")
    windows.add("video=@device_pnp_1")
    monkeypatch.setattr(av, "open", lambda *given, **named: Watched(windows._open(*given, **named), threads))
    with closing(open_default_camera(BOX)) as camera:
        assert [number_of(frame.image) for frame in islice(camera.frames(pytest.fail), 3)] == [0, 1, 2]
    (thread,) = threads["open"] | threads["demux"] | threads["close"]
    wait_until(lambda: not thread.is_alive())


def test_macos_camera_that_stays_silent_is_not_given_a_session_at_each_try(monkeypatch, tmp_path):
    mac, woken = Hardware(monkeypatch, tmp_path / "dev", "darwin"), threading.Event()
    mac.list("0", "Silent", "video")
    mac.add("0:none", refuse=lambda options: not woken.wait(60))
    for second_try, sessions in ((60, 1), (60, 1), (60, 1), (0, 2)):
        with monkeypatch.context() as patch:
            patch.setattr(cameras, "PATIENCE", 0.1)
            patch.setattr(camera_thread, "_SECOND_TRY", second_try)
            with pytest.raises(StylecamError, match="sent nothing"):
                open_default_camera(BOX)
        wait_until(lambda: len(mac.opened) == sessions)  # noqa: B023
    woken.set()
    with closing(open_default_camera(BOX)) as camera:
        assert number_of(next(camera.frames(pytest.fail)).image) == 0


def test_the_virtual_camera_is_never_the_default_source(monkeypatch, tmp_path):
    mac = Hardware(monkeypatch, tmp_path / "dev", "darwin")
    for number, name in enumerate(["OBS Virtual Camera", "FaceTime HD Camera"]):
        mac.list(str(number), name, "video")
        mac.add(f"{number}:none")
    with closing(open_default_camera(BOX)) as camera:
        assert camera.name == "camera FaceTime HD Camera"


@pytest.mark.parametrize("other", ["FaceTime HD Camera", "Webcam"])
def test_a_camera_that_comes_back_is_found_by_name_and_no_other_is_taken_for_it(linux, other):
    node = linux.add_linux_camera(0, "Webcam")
    linux.add_linux_camera(2, other)
    with closing(open_default_camera(BOX)) as camera:
        linux.unplug(node)
    with pytest.raises(StylecamError, match="not connected"):
        camera.successor()
    linux.add_linux_camera(1, "Webcam", refuse=lambda options: errno.ENODEV)
    node = linux.add_linux_camera(4, "Webcam")
    camera.successor().close()
    assert linux.opened[-1][1] == node


def test_a_microphone_that_is_lost_is_heard_again_under_its_new_number(monkeypatch, tmp_path):
    monkeypatch.setattr(microphone, "RETRY_SECONDS", 0.01)
    mac, told = Hardware(monkeypatch, tmp_path / "dev", "darwin"), []
    mac.list("0", "USB", "audio")
    mac.add("none:0", MICROPHONE + ",atrim=end=0.2")
    mac.add("none:1", MICROPHONE)

    def replug(text):
        told.append(text)
        mac.unlist()
        mac.list("0", "Built-in", "audio")
        mac.list("1", "USB", "audio")

    with closing(Microphone("0", replug)) as heard:
        wait_until(lambda: any(sound.samples.max() > 0.5 for sound in heard.soundtrack.take(math.inf)))
    assert [address for _, address, _ in mac.opened] == ["none:0", "none:1"]
    assert ["lost" in told[0], *told[1:]] == [True, "the microphone is back"]


def test_a_microphone_that_never_opens_is_given_up(linux, monkeypatch):
    monkeypatch.setattr(microphone, "PATIENCE", 1)
    linux.add("default", MICROPHONE + ",atrim=start=600")
    with pytest.raises(StylecamError, match="does not answer"):
        Microphone(None, pytest.fail)
    assert linux.listeners[0].returncode is not None


@linux_only
def test_sound_is_read_on_time_while_this_process_holds_the_lock_and_comes_in_few_pieces(linux):
    linux.add("default", "sine=r=48000:samples_per_frame=128,arealtime")  # ALSA's 375 packets a second
    sounds = []
    with closing(Microphone(None, pytest.fail)) as heard:
        ctypes.PyDLL(None).sleep(2)  # which, unlike `time.sleep`, keeps Python's lock
        released = time.perf_counter()
        wait_until(lambda: sounds.extend(heard.soundtrack.take(math.inf)) or (sounds and sounds[-1].time > released))
    assert sum(sound.samples.shape[1] for sound in sounds if sound.time < released - 0.1) > 1.8 * 48_000
    assert statistics.median(sound.samples.shape[1] for sound in sounds) >= 960
    assert linux.listeners[0].returncode is not None


def test_a_gap_in_the_sound_is_reported_with_its_length(linux):
    linux.add("default", MICROPHONE + ",aselect='not(between(n,60,69)+between(n,120,120))'")
    told = []
    with closing(Microphone(None, told.append)) as heard:
        began = time.perf_counter()
        wait_until(lambda: any(sound.time > began + 2 for sound in heard.soundtrack.take(math.inf)))
    assert ["dropping sound" in told[0], *told[1:]] == [True, "the microphone dropped 0.11 seconds of sound in all"]


@linux_only
def test_the_real_alsa_is_heard():
    with closing(Microphone("null", print)) as heard:
        assert wait_until(lambda: heard.soundtrack.take(math.inf))[0].samples.shape[0] == 2


@linux_only
def test_the_installed_ffmpeg_has_the_linux_drivers():
    assert av.ContainerFormat("v4l2", "r").is_input
    assert av.ContainerFormat("alsa", "r").is_input


@linux_only
def test_the_real_driver_reports_a_missing_device():
    with pytest.raises(StylecamError, match="/dev/video987: no such camera"):
        open_source("/dev/video987", BOX)


@linux_only
def test_the_real_alsa_fails_without_noise():
    script = """
from stylecam.cli.live import box_for
from stylecam.errors import StylecamError
from stylecam.media.microphone import Microphone
try:
    Microphone("absent", print)
except StylecamError as error:
    print(error)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert result.stdout.startswith("microphone absent: missing")
    assert result.stderr == ""
