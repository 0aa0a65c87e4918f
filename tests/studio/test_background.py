"""What is behind the figure, with the real engine."""

import base64
import struct

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from stylecam.engine.settings import Settings
from stylecam.media.images import read_image_with_alpha
from stylecam.style.backdrop import backdrop_of
from tests.media.footage import make_video
from tests.pictures import difference, portrait, terrain
from tests.realtime.fakes import wait_until
from tests.studio.browsing import _COPY, button, open_studio, picture
from tests.studio.running import PATIENCE, png

ROOM, FACE = np.s_[:, :20], np.s_[45:65, 88:104]
ORANGE = np.full((30, 40, 3), (250, 120, 10), np.uint8)


def peopled():
    frame = terrain(480, 320)
    frame[:, 104:376] = portrait()
    return frame


@pytest.fixture
def clip(tmp_path):
    return make_video(tmp_path / "sitter.mp4", [peopled()] * 4, rate=8)


def unpacked(content):
    return cv2.cvtColor(cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_UNCHANGED), cv2.COLOR_BGRA2RGBA)


def assert_cut_out(pixels):
    assert not pixels[ROOM].any()
    assert pixels[FACE][..., 3].min() == 255


def test_the_page_sets_a_colour_a_picture_and_transparency_which_obs_gets(page, start, clip):
    running = start(source=clip)
    open_studio(page, running)
    menu = page.get_by_role("combobox", name="Background")
    menu.select_option("A colour")
    page.get_by_label("The background\u2019s colour").fill("#102030")
    wait_until(lambda: (picture(page)[ROOM] == (16, 32, 48)).all(), PATIENCE)

    menu.select_option("A picture")
    with page.expect_file_chooser() as chooser:
        button(page, "Choose a picture").click()
    chooser.value.set_files({"name": "<b>.png", "mimeType": "image/png", "buffer": png(ORANGE)})
    wait_until(lambda: (picture(page)[ROOM] == ORANGE[0, 0]).all(), PATIENCE)
    expect(menu).to_have_value("picture")

    menu.select_option("Transparent")
    wait_until(lambda: not picture(page)[ROOM].any(), PATIENCE)
    page.goto(running.picture_address)
    canvas = page.locator("canvas")
    expect(canvas).to_have_attribute("width", "192")
    assert_cut_out(unpacked(base64.b64decode(canvas.evaluate(_COPY).partition(",")[2])))


def test_transparency_reaches_a_slow_link_a_snapshot_and_a_painted_photograph(start, clip):
    running = start(source=clip, background="transparent")
    with running.viewer(running.picture_address) as viewer:
        viewer.socket.send("painted as JPEG")
        message = viewer.socket.recv(PATIENCE)
        assert struct.unpack_from("<dII", message)[1:] == (0, len(message) - 16)
        assert_cut_out(unpacked(message[16:]))
        running.ask("POST", "snapshot")
    running.upload("jobs", "me.jpg", cv2.imencode(".jpg", cv2.resize(peopled(), (192, 128))[..., ::-1])[1].tobytes())
    wait_until(lambda: len(running.state["album"]) == 2, PATIENCE)
    for path in running.folder.album.iterdir():
        assert_cut_out(np.dstack(read_image_with_alpha(path)))


def test_a_picture_is_remembered_without_its_file_and_the_painting_stands_in_for_a_lost_one(start, renderers, tmp_path):
    (file := tmp_path / "orange.png").write_bytes(png(ORANGE))
    start(background=Settings(background=file).background).close()
    file.unlink()
    running = start()
    assert np.array_equal(running.studio.stage._settings.background.image, ORANGE)
    running.close()
    running.folder.background.write_bytes(b"half")
    running = start()
    assert running.state["look"]["background"] == "painting"
    assert "the painting is the background instead" in running.said[0]


def test_the_page_can_name_no_path_and_a_bad_picture_changes_nothing(running, tmp_path):
    (file := tmp_path / "private.png").write_bytes(png(ORANGE))
    for named, words in ((str(file), "or a colour, not"), ("picture", "no picture has been chosen"), (3, "be text")):
        assert words in running.refusal("PATCH", "look", json={"background": named})
    refusal = running.refusal("POST", "background", params={"name": "notes.png"}, content=b"words")
    assert refusal.startswith("notes.png: not a picture")
    assert running.state["look"]["background"] == "auto"


def test_the_room_stays_hidden_when_the_source_has_rested(start, starry, tmp_path, monkeypatch):
    monkeypatch.setattr("stylecam.studio.feed.LINGER", 0.1)
    clip = make_video(tmp_path / "source.mp4", [peopled()] * 2, rate=8)
    running = start(source=clip)
    running.change(painting="starry-night")
    with running.viewer() as viewer:
        viewer.frame()
    wait_until(lambda: running.state["stage"]["status"] == "resting", PATIENCE)
    make_video(clip, [terrain(480, 320, seed=1)] * 2, rate=8)
    with running.viewer() as viewer:
        assert difference(viewer.frame(), backdrop_of(starry, (192, 128))) == 0
