"""The browser's camera: in Chromium with its stand-in devices, and with a bare socket in the page's place."""

import json
from contextlib import contextmanager

import av
import numpy as np
import pytest
from playwright.sync_api import expect
from websockets.exceptions import ConnectionClosed, InvalidStatus

from stylecam.errors import StylecamError
from stylecam.media.opening import open_source
from stylecam.media.page_messages import PixelLayout
from stylecam.studio import browser_camera
from tests.media.footage import beeping, heard_beeps
from tests.media.page import packed
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, open_studio, picture
from tests.studio.running import PATIENCE

GREEN = 40, 160, 90
WATCH_TRACKS = """
window.tracks = [];
const open = navigator.mediaDevices?.getUserMedia.bind(navigator.mediaDevices); // a blank page has none
if (open) navigator.mediaDevices.getUserMedia = async (wanted) => {
  const stream = await open(wanted);
  tracks.push(...stream.getTracks());
  return stream;
};"""
HIDE = """
Object.defineProperty(document, "hidden", { value: true });
window.setTimeout = window.setInterval = window.requestAnimationFrame = () => {};
document.dispatchEvent(new Event("visibilitychange"));"""
BROWSERS = {
    "as it is": "",
    "with no track processor": "delete window.MediaStreamTrackProcessor",
    "on a slow link": """
const read = Response.prototype.arrayBuffer;
Response.prototype.arrayBuffer = function () {
  return new Promise((resolve) => setTimeout(resolve, 40)).then(() => read.call(this));
};""",
}


@pytest.fixture(scope="module")
def flags(tmp_path_factory):
    frame = av.VideoFrame.from_ndarray(np.full((240, 320, 3), GREEN, np.uint8), "rgb24").to_ndarray(format="yuv420p")
    (clip := tmp_path_factory.mktemp("camera") / "green.y4m").write_bytes(
        b"YUV4MPEG2 W320 H240 F30:1 Ip A1:1 C420jpeg\n" + (b"FRAME\n" + frame.tobytes()) * 3
    )
    return [
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-video-capture={clip}",
        "--deny-permission-prompts",
    ]


@pytest.fixture
def lending(renderers, start):
    return start(source="browser")


@pytest.fixture
def allowed(page):
    page.context.grant_permissions(["camera", "microphone"])
    page.context.add_init_script(WATCH_TRACKS)
    return page


def live_tracks(page):
    return page.evaluate("tracks.filter((each) => each.readyState === 'live').map((each) => each.kind)")


def test_it_is_offered_at_once_with_no_camera_remembered_and_let_go(allowed, renderers, start):
    running = start()
    open_studio(allowed, running)
    assert allowed.evaluate("tracks.length") == 0
    button(allowed, "Use the browser\u2019s camera").click()
    expect(allowed.locator("#frame")).to_have_class("mirrored")
    assert live_tracks(allowed) == ["video"]
    running.close()
    wait_until(lambda: live_tracks(allowed) == [], PATIENCE)

    open_studio(allowed, start())
    expect(allowed.get_by_label("Camera", exact=True)).to_have_value("browser")
    allowed.get_by_label("Camera", exact=True).select_option("sample")
    wait_until(lambda: live_tracks(allowed) == [], PATIENCE)


@pytest.mark.parametrize("kind", BROWSERS)
def test_picture_and_sound_are_recorded_while_the_tab_is_hidden(allowed, lending, kind, monkeypatch):
    layouts, receive = set(), lending.studio.sources.browser.receive
    monkeypatch.setattr(
        lending.studio.sources.browser, "receive", lambda *given: layouts.add(got := receive(*given)) or got
    )
    allowed.add_init_script(BROWSERS[kind])
    open_studio(allowed, lending)
    wait_until(
        lambda: (
            {"as it is": PixelLayout.I420, "on a slow link": PixelLayout.JPEG}.get(kind, PixelLayout.RGBA) in layouts
        ),
        PATIENCE,
    )
    button(allowed, "Compare").click()
    expect(allowed.locator("#comparison")).to_be_visible()
    assert picture(allowed, "#original").mean(axis=(0, 1)) == pytest.approx(GREEN, abs=5)
    assert PixelLayout.SOUND not in layouts

    button(allowed, "Record").click()
    allowed.evaluate(HIDE)
    wait_until(lambda: PixelLayout.SOUND in layouts, PATIENCE)
    began = lending.studio.outputs.session.recorded_seconds
    wait_until(lambda: lending.studio.outputs.session.recorded_seconds > began + 1.5, PATIENCE)
    lending.ask("DELETE", "recording")
    wait_until(lambda: "audio" not in live_tracks(allowed), PATIENCE)
    with av.open(next(lending.folder.album.glob("*.mp4"))) as recording:
        assert max(np.abs(each.to_ndarray()).max() for each in recording.decode(audio=0)) > 0.1


def test_a_refusal_is_explained_and_allowing_it_starts_the_picture(page, lending):
    page.goto(lending.address)
    expect(page.get_by_text("permission was refused. Allow the camera")).to_be_visible()
    page.context.grant_permissions(["camera"])
    expect(button(page, "Snapshot")).to_be_enabled()
    button(page, "Record").click()
    expect(page.get_by_text("this recording is silent")).to_be_visible()


def test_a_video_that_is_paused_as_in_safari_is_started_again_or_else_that_is_said(allowed, lending):
    allowed.add_init_script(
        """delete window.MediaStreamTrackProcessor;
        const play = HTMLMediaElement.prototype.play;
        HTMLMediaElement.prototype.play = function () {
          window.video = this;
          return window.isRefused?.(this) ? Promise.reject(new Error()) : play.call(this);
        };"""
    )
    open_studio(allowed, lending)
    allowed.evaluate("window.isRefused = (video) => video.muted; video.pause()")
    wait_until(lambda: not allowed.evaluate("video.paused"), PATIENCE)
    assert lending.said == []
    allowed.evaluate("window.isRefused = () => true; video.pause()")
    expect(allowed.get_by_text("the browser stopped its picture")).to_be_visible()
    assert lending.state["stage"]["status"] == "live"


def test_a_link_that_seemed_slow_until_the_picture_came_is_measured_again(page, lending):
    is_slow = "import('/page/link.js').then(({ link }) => link.isSlow)"
    page.add_init_script(
        """const [read, wait] = [Response.prototype.arrayBuffer, setTimeout];
        window.setTimeout = (act, ms, ...given) => [2000, 8000, 30000].includes(ms) || wait(act, ms, ...given);
        Response.prototype.arrayBuffer = function () {
          return window.isCompiled ? null : new Promise((resolve) => wait(resolve, 40)).then(() => read.call(this));
        };"""
    )
    page.goto(lending.address)
    wait_until(lambda: page.evaluate(is_slow), PATIENCE)
    page.evaluate("window.isCompiled = true")
    page.context.grant_permissions(["camera"])
    wait_until(lambda: not page.evaluate(is_slow), PATIENCE)


def test_a_second_tab_is_told_and_takes_over_and_with_none_the_last_painted_frame_stays(allowed, lending, monkeypatch):
    open_studio(allowed, lending)
    open_studio(second := allowed.context.new_page(), lending)
    expect(second.get_by_text("Another tab is lending its camera")).to_be_visible()
    assert live_tracks(second) == []
    allowed.close()
    wait_until(lambda: live_tracks(second) == ["video"], PATIENCE)
    expect(second.get_by_text("Another tab is lending its camera")).to_be_hidden()

    lending.ask("PUT", "recording")
    wait_until(lambda: lending.studio.outputs.session.recorded_seconds, PATIENCE)
    monkeypatch.setattr(browser_camera, "GRACE", 0.2)
    monkeypatch.setattr("stylecam.studio.feed.LINGER", PATIENCE)
    with lending.viewer(lending.picture_address) as obs:
        obs.frame()
        second.close()
        wait_until(lambda: "no tab of the studio is open" in lending.state["stage"]["problem"], PATIENCE)
    assert any("no tab of the studio is open" in line for line in lending.said)
    assert [item["name"][-4:] for item in lending.state["album"]] == [".mp4"]
    with lending.viewer(lending.picture_address) as obs:
        assert obs.red() == 200


@contextmanager
def bare_tab(running):
    """A viewer that has asked for a frame, and a socket that has been told to film."""
    with running.viewer() as viewer, running.viewer(running.address + "camera", max_queue=None) as tab:
        viewer.socket.send("both")
        while json.loads(tab.socket.recv(PATIENCE))["turn"] != "film":
            pass
        yield viewer, tab.socket


def grey(level, time=0.0):
    return packed(PixelLayout.RGBA, (32, 32), bytes([level]) * 4096, time=time)


def test_the_newest_frame_wins(lending, renderers):
    painted = []
    renderers.before = painted.append
    with bare_tab(lending) as (_, tab):
        with lending.studio.sources.browser._source._changed:  # nothing can be taken meanwhile
            for level in range(100):
                lending.studio.sources.browser.receive(lending.studio.sources.browser._tabs[0], grey(level))
        feed = lending.studio.outputs.feed
        wait_until(lambda: feed.latest and feed.latest.frame.image.max() == 99, PATIENCE)
        assert len(painted) == 1
        tab.send(grey(0))
        assert tab.recv(PATIENCE) == "got"


def test_sound_is_placed_by_the_pages_clock_however_late_it_comes(lending):
    with bare_tab(lending) as (_, tab):
        feed, sound = lending.studio.outputs.feed, beeping(2, [1.2], 48_000).repeat(2, axis=0)
        for number in range(21):
            tab.send(grey(number, 500 + number / 10))
            wait_until(lambda: feed.latest and feed.latest.frame.image.max() == number, PATIENCE)  # noqa: B023
            if number == 0:
                lending.ask("PUT", "recording")
            if number == 18:
                for start in range(0, 96_000, 4800):
                    piece = np.ascontiguousarray(sound[:, start : start + 4800])
                    tab.send(packed(PixelLayout.SOUND, (4800, 48_000), piece, time=500 + start / 48_000))
        lending.ask("DELETE", "recording")
    assert heard_beeps(next(lending.folder.album.glob("*.mp4"))) == pytest.approx([1.1], abs=0.01)


@pytest.mark.parametrize(
    ("level", "flaw"), [(0.5, "6 seconds of it have no sound"), (0, "it is silent: the microphone gave nothing")]
)
def test_what_a_recording_lacks_is_said_when_it_ends(lending, level, flaw):
    with bare_tab(lending) as (_, tab):
        feed = lending.studio.outputs.feed
        for number, time in enumerate((0, 0.1, 1.1, 7.1)):
            tab.send(grey(number, 500 + time))
            wait_until(lambda: feed.latest and feed.latest.frame.image.max() == number, PATIENCE)  # noqa: B023
            if number == 0:
                lending.ask("PUT", "recording")
                tab.send(packed(PixelLayout.SOUND, (8000, 8000), np.full(16_000, level, np.float32), time=500.1))
        lending.ask("DELETE", "recording")
    assert f"its picture stands still for 6 seconds, in which no frame came; {flaw}" in lending.said[-1]


def test_firefoxs_name_for_a_busy_camera_is_known(lending):
    with bare_tab(lending) as (_, tab):
        tab.send("AbortError")
        wait_until(lambda: "Another program may be using it" in lending.state["stage"]["problem"], PATIENCE)


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([packed(PixelLayout.RGBA, (4000, 16), bytes(256_000))], "it is 4000x16"),
        ([grey(0)] * 2000, "faster than any camera"),
        ([packed(PixelLayout.SOUND, (8000, 8000), bytes(64_000))] * 100, "faster than any camera or microphone"),
    ],
    ids=["size", "frames", "sound"],
)
def test_a_tab_that_sends_too_much_is_cut_off_and_that_is_said(lending, monkeypatch, messages, words):
    monkeypatch.setattr(browser_camera, "MOST_FRAMES", 10)

    def flood(tab):
        for message in messages:
            tab.send(message)
        while True:
            tab.recv(PATIENCE)

    with bare_tab(lending) as (_, tab):
        with pytest.raises(ConnectionClosed):
            flood(tab)
        wait_until(lambda: any(words in line for line in lending.said), PATIENCE)


def test_other_commands_say_where_to_find_it(hardware):
    with pytest.raises(StylecamError, match="run `stylecam studio --source browser`"):
        open_source("browser")


def test_the_guards_hold(lending):
    key = lending.state["picture_key"]
    for address, origin in (
        (f"{lending.origin}/studio/{key}/camera", None),
        (lending.address + "camera", "http://127.0.0.1:1"),
    ):
        with pytest.raises(InvalidStatus, match="403"), lending.viewer(address, origin=origin):
            pass
    with lending.viewer(lending.picture_address) as obs:
        obs.socket.send(grey(0))
        with pytest.raises(ConnectionClosed, match="1009"):
            obs.socket.recv(PATIENCE)
