import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.media.footage import make_video, number_of, numbered, read_video
from tests.pictures import difference, shifted, terrain
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, open_studio, send_file
from tests.studio.running import PATIENCE, decoded, png


@pytest.fixture
def opened(running, tmp_path):
    video = make_video(tmp_path / "bars.mp4", map(numbered, range(40)))
    running.upload("clip", "My <b>clip.mp4", video.read_bytes())
    return running


def keys_of(running):
    return [number for number, _ in running.state["clip"]["keys"]]


def test_each_frame_is_the_one_that_its_number_says(opened):
    assert opened.state["clip"]["frames"] == 40
    for number in (39, 0, 17):
        saved = opened.ask("GET", f"clip/frames/{number}")
        assert saved.headers["content-disposition"].endswith(f"My%20_b_clip%20frame%20{number}.png")
        assert number_of(decoded(saved.content)) == number
        assert number_of(decoded(opened.ask("GET", f"clip/frames/{number}/preview").content)) == number


def test_a_keyframe_is_for_the_frame_in_its_name_or_else_the_one_shown(opened):
    for name in ("clip frame 12 (painted) v2.png", "painting 3.png"):
        opened.upload("clip/keys/5", name, png(terrain(128, 96)))
    assert keys_of(opened) == [5, 12]
    opened.ask("DELETE", "clip/keys/5")
    assert keys_of(opened) == [12]


@pytest.mark.parametrize(
    ("request_line", "content", "words"),
    [
        ("POST clip/keys/0?name=a.png", png(terrain(64, 64)), "a.png: is 64x64 but the video is 64x48"),
        ("POST clip/keys/0?name=frame_40.png", png(terrain(64, 48)), "there is no frame 40"),
        ("POST clip/keys/0?name=a.png", b"words", "a.png: not a picture"),
        ("POST clip?name=a.png", png(terrain(64, 48)), "a.png: is a single picture"),
        ("POST clip?name=a.mp4", b"words", "a.mp4: "),
        ("GET clip/frames/40", None, "runs from 0 to 39"),
        ("GET clip/keys/3", None, "frame 3 has no keyframe"),
        ("POST clip/frames/3/draft", None, "there is no keyframe yet"),
        ("POST clip/job", None, "there is no keyframe yet"),
    ],
    ids=range(9),
)
def test_a_fault_is_named_and_the_clip_stays(opened, request_line, content, words):
    assert words in opened.refusal(*request_line.split(), content=content)
    assert (opened.state["clip"]["frames"], opened.state["jobs"]) == (40, [])
    assert len(list(opened.folder.path.glob(".stylecam-work/*"))) == 1


def test_the_new_routes_answer_only_the_studios_own_page(running):
    control, picture = running.address.split("/")[-2], running.state["picture_key"]
    for line in ("PUT painted-over", "GET painted-over/photograph", "POST clip", "GET clip/frames/0", "POST clip/job"):
        method, path = line.split()
        assert running.http.request(method, path).status_code == 400
        assert running.http.request(method, path, headers={"origin": "http://127.0.0.1:1"}).status_code == 403
        assert running.http.request(method, running.address.replace(control, picture) + path).status_code == 403


def test_on_the_page_a_frame_is_found_saved_painted_dropped_and_carried_through_the_clip(page, running, tmp_path):
    frames = [shifted(terrain(160, 120), 2 * step, 0) for step in range(8)]
    inner = np.s_[:, 20:-20]
    open_studio(page, running)
    button(page, "Video from my keyframes").click()
    dialog = page.get_by_role("dialog")
    send_file(dialog, "drop", "pan.mp4", make_video(tmp_path / "pan.mp4", frames).read_bytes(), "video/mp4")
    expect(button(page, "Paint the clip")).to_be_disabled()
    page.get_by_role("slider", name="Frame").fill("4")
    with page.expect_download() as coming:
        page.get_by_role("link", name="Save this frame").click()
    frame = decoded(coming.value.path().read_bytes())
    assert difference(frame, frames[4]) < 3

    page.get_by_role("slider", name="Frame").fill("0")
    send_file(dialog, "drop", coming.value.suggested_filename, png(255 - frame))
    button(page, "Go to keyframe 4").click()
    expect(dialog.get_by_text("Frame 4 · 0:00 · painted")).to_be_visible()
    page.get_by_role("slider", name="Frame").fill("6")
    expect(dialog.get_by_text("Frame 6 · 0:00 · preview")).to_be_visible(timeout=1000 * PATIENCE)
    expect(dialog.get_by_alt_text("The chosen frame")).to_have_attribute("src", re.compile("frames/6/draft"))
    assert difference(decoded(running.ask("GET", "clip/frames/6/draft").content)[inner], 255 - frames[6][inner]) < 8

    button(page, "Paint the clip").click()
    wait_until(lambda: running.state["album"], PATIENCE)
    expect(button(page, "Play the result")).to_be_visible()
    expect(dialog.locator("video")).to_have_attribute("src", "album/pan%20-%20keyframes.mp4")
    painted = read_video(running.folder.album / "pan - keyframes.mp4")
    assert max(difference(out[inner], 255 - each[inner]) for (_, out), each in zip(painted, frames, strict=True)) < 8
    assert keys_of(running) == [4]
    running.upload("clip/keys/7", "7.png", png(frames[7]))
    assert "has not been painted from the present keyframes" in running.refusal("GET", "clip/frames/6/draft")
