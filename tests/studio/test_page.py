"""The page in Chromium, with an engine whose pictures can be predicted."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import expect

from stylecam.errors import StylecamError
from stylecam.methods.table import METHODS
from stylecam.realtime.governor import Governor
from stylecam.studio import feed, routes
from stylecam.style import Style
from stylecam.style.marks import Mark
from tests.media.footage import make_counting_video, number_of
from tests.pictures import portrait, terrain
from tests.realtime.drivers import Driver
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, drop, open_studio, picture, pictures, send_file
from tests.studio.running import PATIENCE, png

PAINTING = png(terrain(200, 160))


def wait_for_red(page, red, canvas="#painted"):
    wait_until(lambda: abs(picture(page, canvas)[..., 0].mean() - red) < 3, PATIENCE)


def test_the_controls_work_by_keyboard_and_are_as_they_were_left_at_the_next_run(page, running, start, renderers):
    open_studio(page, running)
    expect(page.locator("#rate")).not_to_have_text("\u2013")
    assert page.get_by_label("Method").evaluate("menu => [...menu.options].map(each => each.value)") == [
        name for name, each in METHODS.items() if each.needs_painting
    ]
    for role, name, keys in (
        ("slider", "Strength", ["PageDown"] * 5),
        ("slider", "Stroke size", ["End"]),
        ("radio", "The Starry Night", ["ArrowRight"]),
        ("radio", "All", ["ArrowRight"]),
        ("switch", "Keep my colours", ["Space"]),
        ("combobox", "Method", ["q"]),
    ):
        page.get_by_role(role, name=name, exact=True).focus()
        for key in keys:
            page.keyboard.press(key)
    wait_for_red(page, 50)
    assert renderers.made[-1] == ("auvers-church", "quilt", 4)

    running.close()
    expect(page.get_by_text("The studio has stopped")).to_be_visible()
    open_studio(page, start())
    wait_for_red(page, 50)
    expect(page.get_by_role("slider", name="Stroke size")).to_have_attribute("aria-valuetext", "4\u00d7")
    for role, name in (("radio", "The Church at Auvers"), ("radio", "Person"), ("switch", "Keep my colours")):
        expect(page.get_by_role(role, name=name)).to_be_checked()


def test_every_control_has_a_name_and_fits_a_narrow_window(page, running):
    running.upload("paintings", "a long name " * 12 + ".png", PAINTING)
    page.set_viewport_size({"width": 320, "height": 640})
    open_studio(page, running)
    for opener, closer in (("Snapshot", None), ("Use in a call", "Close"), ("Edit", "Close")):
        button(page, opener).click()
        expect(page.get_by_role("dialog") if closer else page.locator("#album li")).to_be_visible()
        tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
        roles = {"button", "slider", "radio", "switch", "combobox", "textbox", "link", "image", "dialog"}
        names = [node["name"]["value"] for node in tree if not node["ignored"] and node["role"]["value"] in roles]
        assert len(names) > 3
        assert all(names)
        assert page.evaluate(
            "[...document.querySelectorAll('html, dialog')].every(e => e.scrollWidth <= e.clientWidth)"
        )
        if closer:
            button(page, closer).click()


def test_the_divider_shows_the_same_frame_before_and_after(page, running):
    open_studio(page, running)
    button(page, "Compare").click()
    page.get_by_role("slider", name="Divider").press("Home")
    assert page.locator(".divider").bounding_box()["x"] == pytest.approx(
        page.locator("#frame").bounding_box()["x"], abs=2
    )
    running.close()
    expect(page.get_by_text("The studio has stopped")).to_be_visible()
    before, after = pictures(page, "#original", "#painted")
    assert number_of(before) == number_of(after)
    assert abs(before[..., 0].astype(int) - before[..., 1]).max() < 20  # the camera's greys
    assert after[..., 0].mean() == pytest.approx(200, abs=3)


def test_a_snapshot_follows_the_countdown_and_is_deleted_only_after_asking(page, running):
    open_studio(page, running)
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 600)
    button(page, "Timer").click()
    button(page, "Snapshot").click()
    page.clock.run_for(2000)
    expect(page.locator("#countdown")).to_have_text("1")
    assert running.state["album"] == []
    page.clock.resume()
    page.get_by_role("button", name="View stylecam-").click()
    for answer, files in (("Cancel", 1), ("Delete", 0)):
        button(page.get_by_role("dialog"), "Delete").click()
        button(page.get_by_role("alertdialog"), answer).click()
        expect(page.locator("#album li")).to_have_count(files)
        assert len(list(running.folder.album.iterdir())) == files


def test_trouble_is_told_in_plain_words(page, running, renderers, monkeypatch):
    def fail(number):
        raise StylecamError("the brush broke")

    open_studio(page, running)
    drop(page, "Paint with it", "notes.png", b"no picture")
    expect(page.get_by_role("alert")).to_have_text("notes.png: not a picture, or not in a format that stylecam reads")
    monkeypatch.setitem(routes.LIMITS, "paintings", 2000)
    drop(page, "Paint with it", "huge.png", PAINTING)
    expect(page.get_by_text("huge.png is too large: the limit is 2 kB.")).to_be_visible()

    Driver(monkeypatch).failure = "no device"
    button(page, "Use in a call").click()
    page.get_by_role("switch", name="Virtual camera").click()
    expect(page.get_by_text("sudo modprobe v4l2loopback")).to_be_visible()
    expect(page.get_by_role("switch", name="Virtual camera")).not_to_be_checked()
    page.keyboard.press("Escape")

    renderers.before = fail
    expect(page.get_by_text("the brush broke")).to_be_visible()
    wait_for_red(page, 200)


def test_a_step_down_in_quality_is_news_that_goes_by_itself(page, running, monkeypatch):
    open_studio(page, running)
    monkeypatch.setattr(Governor, "note", lambda governor, *frame: governor._go_to(2))
    news = page.get_by_role("status").filter(has_text="painting at 75% of the size")
    expect(news).to_be_visible()
    expect(news).to_have_count(0)
    assert len(running.said) == 1


def test_a_video_can_be_cancelled(page, running, tmp_path):
    page.goto(running.address)
    drop(page, "Paint with it", "talk.mp4", make_counting_video(tmp_path / "in.mp4", 200).read_bytes(), "video/mp4")
    expect(page.get_by_text("Painting…")).to_be_visible()
    button(page, "Cancel talk.mp4").click()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    wait_until(lambda: not list(running.folder.path.rglob("talk*")))


def test_a_face_that_was_not_found_is_placed_by_five_clicks(page, running):
    page.goto(running.address)
    send_file(page.locator("body"), "paste", "image.png", PAINTING)
    expect(page.get_by_role("radio", name="image")).to_be_checked()
    button(page, "Edit").click()
    sheet = page.locator("#sheet")
    for name, x, y in (
        ("left eye", 0.4, 0.4),
        ("right eye", 0.6, 0.4),
        ("tip of the nose", 0.5, 0.52),
        ("left corner of the mouth", 0.43, 0.65),
        ("right corner of the mouth", 0.57, 0.65),
    ):
        expect(page.get_by_text(f"click the {name}.")).to_be_visible()
        box = sheet.bounding_box()
        sheet.click(position={"x": x * box["width"], "y": y * box["height"]})
    button(page, "chin").press("Shift+ArrowDown")
    page.keyboard.press("Control+z")
    button(page, "tip of the nose").press("Shift+ArrowRight")
    page.keyboard.press("Escape")
    button(page.get_by_role("alertdialog"), "Cancel").click()
    button(page, "Save").click()
    expect(page.locator("#editor")).to_be_hidden()
    landmarks = Style(running.folder.paintings / "image.png")._corrections.landmarks
    assert "chin" not in landmarks
    assert landmarks["nose"] == pytest.approx((0.52, 0.52), abs=0.005)
    assert running.state["portrait"]


def test_a_landscape_is_brushed_to_lend_no_paint_and_a_portrait_is_given_a_beard(page, running):
    def brush(part, x, y):
        page.get_by_role("radio", name=part, exact=True).check()
        box = page.locator("#sheet").bounding_box()
        page.locator("#sheet").click(position={"x": x * box["width"], "y": y * box["height"]})

    def saved(name):
        button(page, "Save").click()
        expect(page.locator("#editor")).to_be_hidden()
        return Style(running.folder.paintings / name)

    page.goto(running.address)
    for name, painting in (("field", PAINTING), ("her", png(portrait()))):
        send_file(page.locator("body"), "paste", f"{name}.png", painting)
        expect(page.get_by_role("radio", name=name, exact=True)).to_be_checked()
        button(page, "Edit").click()
        page.get_by_role("radio", name="Parts").check()
        expect(page.locator("#sheet")).to_have_attribute("aria-busy", "false")
        expect(page.get_by_role("radio", name="Beard")).to_have_count(int(name == "her"))
        brush("Lends no paint", 0.9, 0.2)
        if name == "her":
            brush("Beard", 0.5, 0.55)
            brush("Headwear", 0.5, 0.15)
        style = saved(f"{name}.png")
        assert style._usable((100, 100))[[20, 35], [90, 90]].tolist() == [False, True]
    assert style._sitter.marks[[176, 48], [136, 136]].tolist() == [Mark.BEARD, Mark.HEADWEAR]


def test_the_picture_only_page_outlives_a_restart_of_the_studio(page, running, start):
    page.goto(running.picture_address)
    wait_for_red(page, 200, "canvas")
    assert page.locator("body *").count() == 1
    running.close()
    wait_for_red(page, 200, "canvas")
    start(port=running.port).change(strength=0.25)
    wait_for_red(page, 50, "canvas")


def test_the_camera_is_released_while_the_tab_is_hidden_and_when_it_is_closed(page, running, monkeypatch):
    monkeypatch.setattr(feed, "LINGER", 0.5)
    show = """hidden => {
      Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }"""
    open_studio(page, running)
    for hidden, status in ((True, "resting"), (False, "live")):
        page.evaluate(show, hidden)
        expect(page.locator("body")).to_have_attribute("data-status", status)
    page.close()
    wait_until(lambda: running.state["stage"]["status"] == "resting")


def test_names_are_shown_as_text(page, running):
    name = "<img src=x onerror=document.title=1> #?%41.png"
    for folder in (running.folder.paintings, running.folder.album):
        (folder / name).write_bytes(PAINTING)
    page.goto(running.address)
    page.get_by_role("radio", name=name[:-4]).check()
    expect(page.locator("#title")).to_have_text(name[:-4])
    button(page, f"View {name}").click()
    expect(page.get_by_role("heading", name=name)).to_be_visible()
    wait_until(lambda: page.locator("#viewer img").evaluate("image => image.naturalWidth") == 200)
    assert page.locator("[onerror]").count() == 0


@contextmanager
def another_site():
    class Blank(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("content-type", "text/html")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Blank) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


def test_another_site_can_neither_watch_nor_control_even_with_the_keys(page, running, hardware):
    attempts = """async ([studio, picture]) => {
      const outcome = (target, good) => new Promise((resolve) => {
        target.addEventListener(good, () => resolve("let in"));
        target.onerror = () => resolve("refused");
      });
      const sockets = [studio + "frames", studio + "state", picture].map((at) => new WebSocket("ws" + at.slice(4)));
      const image = Object.assign(new Image(), { src: studio + "paintings/harvest/thumbnail" });
      const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), { src: picture }));
      const outcomes = [...sockets.map((socket) => outcome(socket, "open")), outcome(image, "load")];
      await Promise.all([
        outcome(frame, "load"),
        fetch(studio + "paintings?name=a.png", { method: "POST", mode: "no-cors", body: "a" }).catch(() => {}),
        fetch(studio + "picture-key", { method: "DELETE" }).catch(() => {}),
      ]);
      return Promise.all(outcomes);
    }"""
    addresses, uploads = [running.address, running.picture_address], []
    running.studio.gallery.add = uploads.append
    with another_site() as port:
        for host in ("127.0.0.1", "localhost"):
            page.goto(f"http://{host}:{port}/")
            assert page.evaluate(attempts, addresses) == ["refused"] * 4
            assert page.frames[1].locator("canvas").count() == 0
    assert (uploads, hardware.opened, running.picture_address) == ([], [], addresses[1])

    assert page.goto(running.address.replace("127.0.0.1", "other.localhost")).status == 403
    assert page.goto(f"{running.origin}/studio/guess/").status == 403
    page.goto(running.server.invitation)
    expect(page.locator("#painted")).to_be_visible()
