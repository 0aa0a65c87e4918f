import errno
import os
import signal
import struct
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from types import SimpleNamespace

import numpy as np
import pytest

from stylecam.cli.commands import run
from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.pixels import Box
from stylecam.realtime import loopback, virtual_camera
from stylecam.realtime.switcher import Choice
from stylecam.realtime.virtual_camera import RATE, VirtualCamera, next_beat
from tests.media.footage import make_counting_video, number_of
from tests.media.stand_ins import Hardware
from tests.realtime.drivers import Driver
from tests.realtime.fakes import FakePerception, FakeRenderer, wait_until

BOX = Box((640, 640))


@pytest.fixture
def linux(monkeypatch, tmp_path_factory):
    return Hardware(monkeypatch, tmp_path_factory.mktemp("linux") / "dev")


@pytest.fixture
def driver(monkeypatch, linux):
    return Driver(monkeypatch)


def wait_for_frames(driver, count=3):
    goal = driver.sent + count
    wait_until(lambda: driver.sent >= goal)


def test_it_is_black_until_the_first_picture_and_then_repeats_the_newest_between_bars(driver):
    with closing(VirtualCamera(BOX, pytest.fail)) as camera:
        wait_for_frames(driver)
        assert not driver.frames[-1].any()
        camera.write(SimpleNamespace(image=np.full((90, 60, 3), 200, np.uint8)))
        wait_for_frames(driver, 5)
    expected = np.zeros((720, 1280, 3), np.uint8)
    expected[:, 400:880] = 200
    np.testing.assert_array_equal(list(driver.frames)[-3:], [expected] * 3)
    assert driver.mode is None


@pytest.mark.parametrize(
    ("box", "size"), [((64, 64), (1280, 720)), ((1280, 720), (1280, 720)), ((4000, 4000), (1920, 1080))]
)
def test_it_has_a_webcams_size_and_rate(driver, box, size):
    with closing(VirtualCamera(Box(box), pytest.fail)):
        assert driver.mode == (*size, 30)


@pytest.mark.parametrize(("late", "beats"), [(-0.1, 1), (0, 1), (0.9, 1), (1.2, 2), (7.5, 8)])
def test_beats_stay_on_one_grid_however_late_a_frame_is_sent(late, beats):
    assert next_beat(100, 100 + late / RATE) == pytest.approx(100 + beats / RATE)


@pytest.mark.parametrize(
    ("system", "remedy"),
    [("linux", "modprobe v4l2loopback .*exclusive_caps=1"), ("darwin", "OBS Studio 30"), ("win32", "OBS Studio 26")],
)
def test_a_missing_driver_is_reported_with_the_systems_own_remedy(driver, monkeypatch, system, remedy):
    monkeypatch.setattr(devices, "SYSTEM", system)
    driver.failure = "no device\nat all"
    with pytest.raises(StylecamError, match=rf"{remedy}.*no device at all\)$"):
        VirtualCamera(BOX, pytest.fail)


def test_a_missing_package_is_reported_with_how_to_install_it(monkeypatch, capfd):
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)
    monkeypatch.setattr(devices, "list_cameras", list)
    assert run(["--no-window", "--virtual-camera"]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert "virtual-camera extra" in line


def test_a_driver_that_is_lost_is_reported(driver):
    warnings = []
    with closing(VirtualCamera(BOX, warnings.append)) as camera:
        driver.failure = "unloaded"
        wait_until(lambda: not camera.is_sending)
    assert warnings == ["the virtual camera Test Camera was lost: unloaded"]


def test_live_holds_the_last_painted_frame_after_a_failure_until_it_is_interrupted(
    driver, monkeypatch, tmp_path, capfd
):
    def fail_at_the_sixth(number):
        if number == 5:
            raise StylecamError("out of paint")

    def interrupt_once_held():
        try:
            wait_until(lambda: driver.frames and number_of(driver.frames[-1]) == 4)
            wait_for_frames(driver, 20)
        finally:
            if driver.mode:
                signal.raise_signal(signal.SIGINT)

    choice = Choice("", lambda settings: FakeRenderer(settings, before=fail_at_the_sixth))
    monkeypatch.setattr("stylecam.realtime.paintings.choices_from", lambda *arguments, **options: [choice])
    monkeypatch.setattr("stylecam.perception.stream.Perception", FakePerception)
    monkeypatch.setattr("stylecam.kernels.warm_up", lambda on_compile, only: None)
    monkeypatch.setattr("stylecam.realtime.live_run._has_screen", lambda: False)
    monkeypatch.chdir(tmp_path)
    make_counting_video("in.mp4", 10)
    with ThreadPoolExecutor(1) as user:
        interrupting = user.submit(interrupt_once_held)
        assert run(["--source", "in.mp4", "--every-frame", "--virtual-camera"]) == 1
        interrupting.result()
    assert {int(red) for frame in driver.frames for red in frame[240, ::40, 0]} <= {0, 200}  # never the source's 255
    assert {number_of(frame) for frame in list(driver.frames)[-20:]} == {4}
    assert capfd.readouterr().err.splitlines() == [
        "stylecam: sending to the virtual camera Test Camera",
        "stylecam: painting stopped (out of paint); the virtual camera holds its picture until Ctrl-C",
        "stylecam: out of paint",
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["in.mp4"]  # with no screen, it was not recorded instead


def test_on_a_mac_it_has_the_one_size_that_is_known_to_work(driver, monkeypatch):
    monkeypatch.setattr(devices, "SYSTEM", "darwin")
    with closing(VirtualCamera(Box((640, 640)), pytest.fail)):
        assert driver.mode == (1280, 720, 30)


def add_loopback(linux, number, name, state="output"):
    node = linux.add_linux_camera(number, name)
    for attribute, value in {"max_openers": 10, "state": state}.items():
        (devices.NAME_FOLDER / f"video{number}" / attribute).write_text(f"{value}\n")
    return node


def test_on_linux_its_own_device_comes_first_and_obss_last_unless_one_is_named(driver, linux):
    def taken(wanted=None):
        VirtualCamera(BOX, pytest.fail, wanted).close()
        return driver.asked[-1]

    linux.add_linux_camera(0)
    obs = add_loopback(linux, 1, "OBS Virtual Camera")
    add_loopback(linux, 2, "Phone", state="capture")
    assert taken() == obs
    assert add_loopback(linux, 3, "Dummy video device") == taken()
    own = add_loopback(linux, 20, "stylecam")
    assert [taken(), taken("obs"), taken("1"), taken(obs)] == [own, obs, obs, obs]
    driver.busy.add(own)
    with pytest.raises(StylecamError, match=r"video20 cannot be used.* --virtual-camera-device"):
        taken()


def test_live_takes_the_device_that_is_named(driver, capfd):
    driver.busy.add("elsewhere")
    assert run(["--no-window", "--virtual-camera-device", "elsewhere"]) == 2
    assert run(["--no-window", "--virtual-camera", "--virtual-camera-device", "elsewhere"]) == 1
    assert "the virtual camera elsewhere cannot be used" in capfd.readouterr().err


@pytest.mark.skipif(loopback.bytes_written() is None, reason="needs Linux's count of a thread's writes")
def test_writes_that_fail_with_no_error_are_noticed(monkeypatch, linux):
    def send(frame):
        with suppress(OSError), open(target, "wb", buffering=0) as device:  # noqa: PTH123
            device.write(frame)
        driver.sent += 1

    monkeypatch.setattr(virtual_camera, "RATE", 10)
    driver, warnings, target = Driver(monkeypatch, name=loopback.BACKEND), [], os.devnull
    driver.send = send
    with closing(VirtualCamera(BOX, warnings.append)) as camera:
        wait_for_frames(driver, 11)
        target = "/dev/full"
        assert camera.is_sending
        wait_until(lambda: not camera.is_sending)
    assert ["it takes no frames" in each for each in warnings] == [True]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux's driver tells")
def test_it_learns_from_the_driver_whether_it_is_read_and_takes_silence_for_yes(monkeypatch, linux):
    def ioctl(file, request, argument):
        assert len(argument) == request >> 16 & 0x3FFF  # the size that the request's number states
        if readers is None:
            raise OSError(errno.EINVAL, "an older driver")
        return struct.pack("<I4xI124x", 0x10E00001, readers)

    readers = 0
    monkeypatch.setattr("fcntl.ioctl", ioctl)
    monkeypatch.setattr(loopback, "bytes_written", lambda: None)
    Driver(monkeypatch, add_loopback(linux, 20, "stylecam"), loopback.BACKEND)
    with closing(VirtualCamera(BOX, pytest.fail)) as camera:
        for readers in (0, 1, 0, None):
            wait_until(lambda: camera.is_read == (readers != 0))  # noqa: B023
