"""On the page, brushing and keyframes are lost only when the user says so."""

import base64

import pytest
from playwright.sync_api import expect

from stylecam.style import Style
from tests.media.footage import make_video, numbered
from tests.pictures import terrain
from tests.studio.browsing import button, open_studio, send_file
from tests.studio.running import png

_DROP = """(target, [names, content]) => {
  const dataTransfer = new DataTransfer();
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  for (const name of names) dataTransfer.items.add(new File([bytes], name, { type: "image/png" }));
  target.dispatchEvent(new DragEvent("drop", { bubbles: true, cancelable: true, dataTransfer }));
}"""


@pytest.fixture
def brushed(page, running):
    """The editor, with an unsaved dab on a landscape."""
    page.on("dialog", lambda question: question.accept())
    page.goto(running.address)
    send_file(page.locator("body"), "paste", "field.png", png(terrain(200, 160)))
    expect(page.get_by_role("radio", name="field", exact=True)).to_be_checked()
    button(page, "Edit").click()
    page.get_by_role("radio", name="Parts").check()
    expect(page.locator("#sheet")).to_have_attribute("aria-busy", "false")
    page.get_by_role("radio", name="Lends no paint", exact=True).check()
    box = page.locator("#sheet").bounding_box()
    page.locator("#sheet").click(position={"x": 0.9 * box["width"], "y": 0.2 * box["height"]})
    return page.locator("#editor")


def save_the_dab(page, running):
    button(page, "Save").click()
    expect(page.locator("#editor")).to_be_hidden()
    assert Style(running.folder.paintings / "field.png")._usable((100, 100))[[20, 35], 90].tolist() == [False, True]


def test_brushing_outlasts_a_reload_until_it_is_saved(page, running, brushed):
    for _ in range(2):
        page.reload()
        expect(brushed.get_by_text("Your unsaved corrections are back")).to_be_visible()
    save_the_dab(page, running)
    page.reload()
    button(page, "Edit").click()
    expect(button(page, "Save")).to_be_disabled()


def test_brushing_outlasts_its_tab(page, running, brushed):
    other = page.context.new_page()
    page.close()
    other.goto(running.address)
    expect(other.get_by_role("radio", name="field", exact=True)).to_be_checked()
    button(other, "Edit").click()
    save_the_dab(other, running)


def test_what_is_discarded_does_not_come_back(page, brushed):
    page.keyboard.press("Escape")
    button(page, "Discard them").click()
    expect(brushed).to_be_hidden()
    page.reload()
    button(page, "Edit").click()
    expect(button(page, "Save")).to_be_disabled()


def test_escape_asks_first_after_the_focused_point_was_undone_and_however_often_it_is_pressed(page, running, brushed):
    page.get_by_role("radio", name="Points").check()
    page.locator("#sheet").click()
    expect(page.locator("#points > *")).to_have_count(1)
    expect(button(page, "Save")).to_be_disabled()
    page.keyboard.press("Control+z")
    button(page, "Lay out the points for me").click()
    expect(button(page, "left eye")).to_be_focused()
    expect(page.locator("#sheet")).to_have_attribute("aria-busy", "false")
    page.keyboard.press("Control+z")
    expect(page.locator("#points > *")).to_have_count(0)
    for is_asked in (True, False) * 3:
        page.keyboard.press("Escape")
        expect(page.get_by_role("alertdialog")).to_be_visible(visible=is_asked)
    save_the_dab(page, running)


def test_keyframes_that_are_dropped_together_go_to_their_own_frames(page, running, tmp_path):
    running.upload("clip", "bars.mp4", make_video(tmp_path / "bars.mp4", map(numbered, range(30))).read_bytes())
    open_studio(page, running)
    button(page, "Video from my keyframes").click()
    page.get_by_role("slider", name="Frame").fill("12")
    dialog, content = page.get_by_role("dialog"), base64.b64encode(png(terrain(64, 48))).decode()
    dialog.evaluate(_DROP, [["5.png", "mine.png", "20.png", "keyframe 1.png"], content])
    expect(dialog.get_by_text("mine.png: its name has no frame number")).to_be_visible()
    expect(page.locator("#keys .chip")).to_have_text(["1", "5", "20"])
    dialog.evaluate(_DROP, [["mine.png"], content])
    expect(page.locator("#keys .chip")).to_have_text(["1", "5", "12", "20"])
    dialog.evaluate(_DROP, [["7.png", "8.png", "frame 007.png"], content])
    expect(dialog.get_by_text("7.png and frame 007.png are for the same frame, 7")).to_be_visible()
    expect(page.locator("#keys .chip")).to_have_text(["1", "5", "8", "12", "20"])
