"""The live loop under the studio: who keeps it running, and what its outputs show when it fails."""

import errno
import gc
import threading
from contextlib import closing

import pytest

from stylecam.errors import StylecamError
from stylecam.media.opening import open_file
from stylecam.media.source import VideoSource
from stylecam.realtime.roles import PaintedFrame
from stylecam.studio import feed, stage
from stylecam.studio.pausing import PausingCapture
from stylecam.system.devices import Request, asking_for, requested
from tests.media.footage import heard_beeps, make_counting_video, number_of, read_video
from tests.media.stand_ins import CAMERA, MICROPHONE
from tests.pictures import terrain
from tests.realtime.drivers import Driver
from tests.realtime.fakes import FakePerception, wait_until
from tests.studio.running import PATIENCE, png


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A viewer counts for ever, unless a test says otherwise, so a slow machine does not restart the camera."""
    monkeypatch.setattr(feed, "LINGER", 1000)
    monkeypatch.setattr(stage, "RETRY_SECONDS", 0.1)


@pytest.fixture
def closed(monkeypatch):
    """The sources that have been closed."""
    sources, close = [], VideoSource.close
    monkeypatch.setattr(VideoSource, "close", lambda source: (close(source), sources.append(source)))
    return sources


def wait_for_status(running, status):
    wait_until(lambda: running.state["stage"]["status"] == status)


def wait_for_painting(renderers, count):
    painted = []
    renderers.before = painted.append
    wait_until(lambda: len(painted) >= count)


def test_the_camera_is_open_only_while_somebody_watches(running, hardware, closed, monkeypatch):
    monkeypatch.setattr(feed, "LINGER", 0)
    running.change(strength=0.5)
    assert hardware.opened == []
    for _ in range(2):
        with running.viewer() as viewer:
            assert viewer.red() == pytest.approx(100, abs=3)
        wait_for_status(running, "resting")
        wait_until(lambda: len(closed) == len(hardware.opened))
    assert len(closed) >= 2
    wait_until(lambda: running.studio.outputs.feed.latest is None)


def test_a_recording_keeps_the_camera_with_no_tab_open_and_is_listed_when_finished(
    running, hardware, closed, monkeypatch
):
    hardware.add("default", MICROPHONE)
    assert "no picture to record" in running.refusal("PUT", "recording")
    with running.viewer() as viewer:
        viewer.frame()
        running.ask("PUT", "recording")
        monkeypatch.setattr(feed, "LINGER", 0)
        viewer.frame()
    wait_until(lambda: running.state["recording"] >= 2 and not running.studio.outputs.feed.is_watched)
    running.ask("POST", "refresh")
    assert (closed, running.state["album"]) == ([], [])
    running.ask("DELETE", "recording")
    (item,) = running.state["album"]
    assert item["seconds"] >= 2
    assert heard_beeps(running.folder.album / item["name"])
    wait_until(lambda: closed)


def test_stopping_the_studio_finishes_the_recording(running, renderers):
    running.change(sound=False)
    with running.viewer() as viewer:
        viewer.frame()
        running.ask("PUT", "recording")
        wait_for_painting(renderers, 6)
        running.close()
    (path,) = running.folder.album.iterdir()
    assert len(read_video(path)) >= 4
    assert running.said == [f"saved {path}"]


def test_a_viewer_that_stops_reading_holds_up_nothing_and_is_kept_no_frames(running, renderers):
    def frames_held():
        return sum(type(each) is PaintedFrame for each in gc.get_objects())

    held = frames_held()
    with running.viewer() as slow:
        first = number_of(slow.frame())
        wait_for_painting(renderers, 30)
        assert frames_held() <= held + 3
        assert (number_of(slow.frame()) - first) % 256 >= 25


def test_a_viewer_that_asks_and_never_reads_fills_its_socket_and_nothing_else(renderers, hardware, start, monkeypatch):
    sent = []
    monkeypatch.setattr("stylecam.studio.sockets.message_of", lambda painted, **how: sent.append(1) or bytes(8_000_000))
    hardware.add_linux_camera(0)
    with start().viewer(max_size=None, max_queue=1, close_timeout=0.1) as deaf:
        for _ in range(30):
            deaf.socket.send("painted")
            wait_for_painting(renderers, 1)
        assert 0 < len(sent) < 12


def test_after_a_failure_every_output_holds_the_last_painted_frame(running, renderers, monkeypatch, closed):
    driver, painted = Driver(monkeypatch), []

    def fail_at_the_fifth(number):
        painted.append(number)
        assert len(painted) != 5, "no paint"

    renderers.before = fail_at_the_fifth
    monkeypatch.setattr(feed, "LINGER", 0)
    running.ask("PUT", "virtual-camera")
    wait_for_status(running, "failed")
    assert running.state["stage"]["problem"].startswith("painting failed: no paint")
    goal = driver.sent + 10
    wait_until(lambda: driver.sent > goal and closed)
    with running.viewer(running.picture_address) as obs:
        for held in (obs.frame(), driver.frames[-1][:, 160:-160]):
            assert (number_of(held), held[..., 0].mean()) == (painted[3], pytest.approx(200, abs=3))
    running.ask("POST", "retry")
    wait_for_status(running, "live")
    running.ask("DELETE", "virtual-camera")
    wait_for_status(running, "resting")
    assert driver.mode is None


def test_a_busy_camera_is_reported_once_and_taken_when_it_is_free(renderers, hardware, start):
    free = threading.Event()
    hardware.add_linux_camera(0, refuse=lambda options: 0 if free.is_set() else errno.EBUSY)
    running = start()
    with running.viewer() as viewer:
        viewer.socket.send("painted")
        wait_until(lambda: len(hardware.opened) >= 3)
        assert running.said == [running.state["stage"]["problem"]]
        assert "another program is using it" in running.said[0]
        free.set()
        assert viewer.red() == pytest.approx(200, abs=3)


def test_the_camera_is_changed_without_a_restart_and_remembered_by_name(renderers, hardware, start, tmp_path):
    hardware.add_linux_camera(0, "Lid")
    hardware.add_linux_camera(2, "Desk", graph=CAMERA.replace("64x48", "96x48"))
    hardware.add_linux_camera(3, "Desk", refuse=lambda options: errno.ENOTTY)
    running = start(source=make_counting_video(tmp_path / "talk.mp4", 5, (32, 32)))
    assert [label for _, label in running.state["sources"]] == [
        "talk.mp4",
        "Lid",
        "Desk",
        "Browser camera",
        "Sample clip",
    ]
    with running.viewer() as viewer:
        assert {viewer.frame().shape[1] for _ in range(8)} == {32}  # more than it has: a file repeats
        running.change(source="camera:Desk")
        wait_until(lambda: viewer.frame().shape[1] == 96)
    running.close()
    with start().viewer() as viewer:
        assert viewer.frame().shape[1] == 96


def test_its_own_virtual_camera_is_never_its_source(renderers, hardware, start, monkeypatch):
    driver = Driver(monkeypatch, hardware.add_linux_camera(20, "stylecam"))
    running = start(virtual_camera=True)
    wait_until(lambda: driver.frames and driver.frames[-1].any())
    assert running.state["look"]["source"] == "sample"
    assert [key for key, _ in running.state["sources"]] == ["browser", "sample"]


def test_only_painting_method_and_stroke_size_need_a_new_renderer(running, renderers):
    with running.viewer() as viewer:
        viewer.frame()
        for change in ({"strength": 0.5}, {"stroke_size": 2}, {"method": "facestyle"}, {"painting": "pere-tanguy"}):
            running.change(**change)
            wait_until(lambda: not running.state["stage"]["preparing"])
    assert renderers.made == [
        ("starry-night", "auto", 1),
        ("starry-night", "auto", 2),
        ("starry-night", "auto", 2),  # FaceStyle cannot paint with a landscape
        ("pere-tanguy", "facestyle", 2),
    ]


def test_a_method_that_cannot_be_prepared_is_reported_and_the_controls_go_back(running, renderers, monkeypatch):
    def without_quilting(method, *, deterministic):
        if method.name == "quilt":
            raise StylecamError("no needle")
        return renderers(method, deterministic=deterministic)

    monkeypatch.setattr(stage, "renderers_for", without_quilting)
    with running.viewer() as viewer:
        viewer.frame()
        running.change(method="quilt")
        wait_until(lambda: running.state["look"]["method"] == "auto")
        assert viewer.red() == pytest.approx(200, abs=3)
    assert running.studio.messages.reader()() == [("no needle", True, "")]
    assert running.studio.messages.reader()() == []


def test_frames_lost_by_giving_way_are_not_counted_as_dropped(tmp_path):
    def take_late():
        wait_until(lambda: (held := capture._held) and held.dropped)
        return capture.take().dropped

    source = open_file(make_counting_video(tmp_path / "in.mp4", 10))
    with closing(PausingCapture(source, pytest.fail, repeat=True)) as capture:
        capture.play()
        assert take_late() > 0
        capture.pause(0)
        assert [take_late() > 0 for _ in range(3)] == [False, False, True]


def test_the_device_that_was_asked_for_reaches_the_engine_and_the_jobs(renderers, start, monkeypatch):
    def perception():
        requested().tell(f"on {requested().name}")
        return FakePerception()

    monkeypatch.setattr("stylecam.realtime.session.live_perception", perception)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")  # for the job, on a machine that has a GPU
    with asking_for(Request("cuda")):
        running = start()
    with running.viewer() as viewer:
        viewer.frame()
    assert running.studio.messages.reader()() == [("on cuda", False, "")]
    running.upload("jobs", "a.png", png(terrain(32, 32)))
    assert wait_until(lambda: running.state["jobs"][0]["problem"], PATIENCE).startswith("cannot use the GPU")


def test_a_call_gets_the_virtual_camera_that_was_named(renderers, start, monkeypatch):
    driver = Driver(monkeypatch)
    start(virtual_device="chosen").ask("PUT", "virtual-camera")
    assert driver.asked == ["chosen"]
