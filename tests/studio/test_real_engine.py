"""The page in Chromium, with the real engine behind it."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from stylecam import Painter, Style, stylize
from stylecam.media.images import read_image
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.studio.gallery import _BUILT_IN
from stylecam.style.builtin import PAINTINGS
from tests.media.footage import make_video, read_video
from tests.methods.network.models import negative
from tests.pictures import difference, frames_of, likeness, portrait, terrain
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, drop, open_studio, picture
from tests.studio.running import PATIENCE, decoded, png

RED_PAINTING = png(terrain(160, 120) * np.uint8([1, 0, 0]))


def redness(image):
    return image[..., 0].mean() - image[..., 2].mean()


def download(page, name):
    with page.expect_download() as coming:
        page.get_by_role("link", name=name).click()
    return coming.value.path()


def test_the_gallerys_tiles_come_to_show_the_sitter_in_each_look_and_the_frame_is_forgotten(page, start, monkeypatch):
    monkeypatch.setattr("stylecam.studio.feed.LINGER", 0.5)
    monkeypatch.setattr(
        "stylecam.studio.gallery._BUILT_IN", {name: _BUILT_IN[name] for name in ("starry-night", "harvest")}
    )
    running = start()
    open_studio(page, running)
    expect(page.locator(".tile .sitter")).to_have_count(2)
    night, harvest = (
        decoded(running.ask("GET", f"paintings/{name}/sitter").content) for name in ("starry-night", "harvest")
    )
    assert len(Perception().see(night).faces) == len(Perception().see(harvest).faces) == 1
    assert redness(night) < redness(harvest) - 20
    page.close()
    wait_until(lambda: running.state["sitting"] is None, PATIENCE)
    assert "no picture of you" in running.refusal("GET", "paintings/harvest/sitter")


def test_the_tiles_lose_the_sitter_of_a_camera_that_is_left(page, start, hardware, monkeypatch):
    monkeypatch.setattr("stylecam.studio.gallery._BUILT_IN", {"starry-night": _BUILT_IN["starry-night"]})
    hardware.add_linux_camera(0)
    running = start()
    running.change(source="sample")
    open_studio(page, running)
    expect(page.locator(".tile .sitter")).to_have_count(1)
    with page.expect_response("**/look"):
        page.get_by_label("Camera", exact=True).select_option("Webcam")
    expect(page.locator(".tile .sitter")).to_have_count(0)
    assert running.state["sitting"] is None


def test_the_picture_moves_a_dropped_painting_changes_it_and_its_recording_downloads_and_plays(page, start):
    running = start()
    open_studio(page, running)
    expect(page.get_by_text("No camera found")).to_be_visible()
    first = picture(page)
    assert redness(first) < 0  # The Starry Night
    wait_until(lambda: difference(picture(page), first) > 5, PATIENCE)

    drop(page, "Paint with it", "Red field.png", RED_PAINTING)
    expect(page.get_by_role("radio", name="Red field")).to_be_checked()
    wait_until(lambda: redness(picture(page)) > 80, PATIENCE)

    button(page, "Record").click()
    expect(page.get_by_role("timer")).not_to_have_text("0:00")
    button(page, "Stop recording").click()
    frames = read_video(download(page, "Download stylecam-"))
    assert frames[-1][0] >= 1
    assert min(redness(image) for _, image in frames) > 70
    page.get_by_role("button", name="Play stylecam-").click()
    video = page.locator("video[autoplay]")
    wait_until(lambda: video.evaluate("video => video.ended && video.videoWidth > 0"), PATIENCE)


def test_a_moved_landmark_and_a_brushed_part_are_saved_and_change_the_result(page, start, tmp_path):
    clip = make_video(tmp_path / "still.mp4", [portrait()] * 4, rate=4)
    running = start(source=clip)
    running.change(painting="pere-tanguy")
    open_studio(page, running)
    before = picture(page)

    button(page, "Edit").click()
    corner = button(page, "left corner of the mouth")
    corner.hover()
    expect(page.locator("#sheet")).to_have_attribute("aria-busy", "false")
    box, sheet = corner.bounding_box(), page.locator("#sheet").bounding_box()
    goal = np.array([box["x"] - 20, box["y"] + 60])
    corner.hover()
    page.mouse.down()
    page.mouse.move(*goal, steps=2)
    page.mouse.up()
    button(page, "Save").click()

    expect(page.get_by_role("radio", name="Portrait of Père Tanguy, corrected")).to_be_checked()
    (painting,) = running.folder.paintings.glob("*.webp")
    saved = json.loads(painting.with_name(painting.name + ".stylecam.json").read_text())
    scale = read_image(painting).shape[1] / sheet["width"]
    np.testing.assert_allclose(saved["landmarks"]["mouth_left"], (goal - (sheet["x"], sheet["y"])) * scale, atol=1.5)
    face = np.s_[35:100, 55:110]
    (frame,) = frames_of(clip, 192, 1)
    old, new = (Painter(each).paint(frame)[face] for each in ("pere-tanguy", painting))
    assert difference(old, new) > 3
    assert difference(before[face], old) < difference(before[face], new)
    wait_until(lambda: difference(shown := picture(page)[face], new) < difference(shown, old), PATIENCE)

    button(page, "Edit").click()
    page.get_by_role("radio", name="Parts").check()
    page.get_by_role("radio", name="Hair").check()
    sheet = page.locator("#sheet").bounding_box()
    page.mouse.move(sheet["x"] + 0.1 * sheet["width"], sheet["y"] + 0.1 * sheet["height"])
    page.mouse.down()
    page.mouse.move(sheet["x"] + 0.3 * sheet["width"], sheet["y"] + 0.1 * sheet["height"])
    page.mouse.up()
    button(page, "Save").click()
    expect(page.locator("#editor")).to_be_hidden()
    corrected = Style(painting)
    height, width = corrected._sitter.parts.shape
    assert corrected._sitter.parts[height // 10, width // 5] == Part.HAIR
    assert np.mean(corrected._sitter.parts == Part.HAIR) < 0.03
    assert json.loads(corrected._files[1].read_text())["landmarks"] == saved["landmarks"]
    assert list(PAINTINGS["pere-tanguy"].path.parent.glob("*.json")) == []


def test_a_dropped_photograph_is_painted_and_downloads(page, running):
    page.goto(running.address)
    drop(page, "Have it painted", "Grace.png", png(portrait()))
    expect(page.get_by_role("progressbar", name="Grace.png")).to_be_visible()
    painted = read_image(download(page, "Download Grace - The Starry Night.png"))
    assert difference(painted, portrait()) > 15
    assert likeness(painted, portrait()) > 0.6
    expect(page.get_by_role("progressbar")).to_have_count(0)


def test_the_neural_method_paints_the_live_picture_and_a_dropped_photograph(page, start, tmp_path):
    clip = make_video(tmp_path / "still.mp4", [terrain(192, 128)] * 4, rate=4)
    (frame,) = frames_of(clip, 192, 1)
    usual, neural = (Painter("starry-night", method=method).paint(frame) for method in ("auto", "wct"))
    open_studio(page, start(source=clip))
    assert difference(shown := picture(page), usual) < difference(shown, neural)
    page.get_by_label("Method").select_option(label="Neural (WCT)")
    wait_until(lambda: difference(shown := picture(page), neural) < 0.5 * difference(shown, usual), PATIENCE)

    drop(page, "Have it painted", "Hills.png", png(frame))
    painted = read_image(download(page, "Download Hills - The Starry Night.png"))
    assert difference(painted, stylize(frame, "starry-night", method="wct")) < 1


def test_a_dropped_network_is_a_tile_that_paints_the_picture_and_photographs(page, start, tmp_path):
    running = start()
    open_studio(page, running)
    drop(page, "Paint with it", "Bad.onnx", b"no network", "")
    expect(page.get_by_text("Bad.onnx: is damaged, or is not an ONNX model")).to_be_visible()
    drop(page, "Have it painted", "Negative.onnx", negative().SerializeToString(), "")
    expect(page.get_by_role("radio", name="Negative")).to_be_checked()
    expect(page.get_by_label("Method")).to_be_disabled()
    tile = decoded(running.ask("GET", "paintings/Negative.onnx/thumbnail").content)
    assert tile.mean() == pytest.approx(255 - portrait().mean(), abs=3)
    wait_until(lambda: abs(picture(page).mean() - tile.mean()) < 12, PATIENCE)
    drop(page, "Have it painted", "hills.png", png(terrain(96, 64)))
    assert difference(read_image(download(page, "hills - Negative.png")), 255 - terrain(96, 64)) < 2
    assert [each.name for each in (tmp_path / "studio/paintings").iterdir()] == ["Negative.onnx"]
    page.get_by_role("radio", name="Harvest").check()
    expect(page.get_by_label("Method")).to_be_enabled()
