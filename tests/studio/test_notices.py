"""What the page says, where and for how long; and presses that must count once."""

import re
import threading

import pytest
from playwright.sync_api import expect

from stylecam.media.images import read_image, write_image
from stylecam.studio.own_paint import watcher
from tests.media.footage import make_video, numbered
from tests.pictures import difference, terrain
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, open_studio
from tests.studio.running import PATIENCE, png


def test_a_painting_that_cannot_be_loaded_is_told_beside_the_picture_and_can_be_removed(page, running):
    (broken := running.folder.paintings / "broken.png").write_bytes(png(terrain(60, 40))[:200])
    open_studio(page, running)
    notice = page.get_by_role("alert")
    page.get_by_title("broken").click()
    expect(notice).to_contain_text(re.compile(r"^\s*broken.png: the picture is damaged"))
    box = notice.bounding_box()
    assert box["y"] + box["height"] <= page.locator(".stage").bounding_box()["y"]
    page.get_by_title("The Harvest").click()
    expect(notice).to_be_hidden()
    page.get_by_title("broken").click()
    button(page, "Remove it").click()
    button(page, "Remove").click()
    expect(notice).to_be_hidden()
    assert not broken.exists()


def test_a_bad_save_is_told_until_the_next_and_the_chosen_tile_watches_again(page, running, monkeypatch):
    monkeypatch.setattr(watcher, "PATIENCE", 0.1)
    open_studio(page, running)
    button(page, "Paint over this frame").dblclick(delay=100)
    expect(page.get_by_text("Each save shows here")).to_be_visible()
    (path,) = running.folder.painted_over.glob("*/painting.png")
    negative = 255 - read_image(path)
    path.write_bytes(b"spoilt")
    expect(page.get_by_role("alert")).to_contain_text("The picture stays as it was")
    write_image(path, negative)
    expect(page.get_by_role("alert")).to_be_hidden()
    button(page, "Stop watching the file").click()
    expect(page.get_by_text("Each save shows here")).to_be_hidden()
    write_image(path, negative // 2)
    page.locator(".tile:has(:checked)").click()
    expect(page.get_by_text("Each save shows here")).to_be_visible()
    assert difference(running.studio._style.image, negative // 2) == 0


def test_a_double_click_stops_a_recording_and_queues_a_clip_once(page, renderers, start, monkeypatch, tmp_path):
    running, queued = start(port_lasts=False), []
    monkeypatch.setattr(running.studio.jobs, "_run", lambda *order: queued.append(order))
    running.upload("clip", "bars.mp4", make_video(tmp_path / "bars.mp4", map(numbered, range(3))).read_bytes())
    running.upload("clip/keys/0", "0.png", png(terrain(64, 48)))
    open_studio(page, running)
    asked = []
    page.on("request", lambda sent: sent.url.endswith("/recording") and asked.append(sent.method))
    button(page, "Record").click()
    expect(page.get_by_text("This recording has no sound")).to_be_visible()
    button(page, "Stop recording").dblclick(delay=150)
    button(page, "Video from my keyframes").click()
    button(page, "Paint the clip").dblclick()
    expect(page.get_by_text("The clip is being painted")).to_be_visible()
    page.keyboard.press("Escape")
    button(page, "Use in a call").click()
    expect(page.get_by_text("works for this run alone")).to_be_visible()
    assert (asked, len(queued)) == (["PUT", "DELETE"], 1)


@pytest.fixture
def slow_museum(museum):
    """Its pictures come only once the event is set."""
    released = threading.Event()
    for number in range(1, 13):
        museum.add(number, f"Portrait {number}", creditline="Bequest of a collector, in memory of her parents " * 2)
    for path, content in list(museum.answers.items()):
        if path.endswith(".jpg"):
            museum.answers[path] = lambda handler, content=content: released.wait(PATIENCE) and handler.reply(content)
    yield released
    released.set()


def test_a_slow_museum_holds_up_no_snapshot_and_overrides_no_later_choice(page, running, museum, slow_museum):
    page.set_viewport_size({"width": 1280, "height": 720})
    open_studio(page, running)
    button(page, "Find a painting").click()
    button(page, "Portraits").click()
    page.get_by_title("Portrait 2", exact=True).click()
    wait_until(lambda: len(museum.asked) >= 5, PATIENCE)
    page.keyboard.press("Escape")
    button(page, "Snapshot").click()
    wait_until(lambda: running.state["album"], 10)  # less than the silence after which a download is given up
    page.get_by_title("The Harvest").click()
    wait_until(lambda: running.state["look"]["painting"] == "harvest", PATIENCE)
    button(page, "Find a painting").click()
    slow_museum.set()
    expect(page.get_by_text("Portrait 2 is now in the gallery")).to_be_visible()
    expect(page.locator("#works canvas").first).to_have_attribute("width", "90")
    expect(page.locator("#museum")).to_be_visible()
    assert running.state["look"]["painting"] == "harvest"

    page.locator("#works").get_by_title("Portrait 2", exact=True).click()
    expect(page.locator("#credit")).to_contain_text("CC0")
    assert page.locator("#credit").evaluate(
        "it => it.scrollWidth <= it.clientWidth && it.scrollHeight <= it.clientHeight + 1"
    )
