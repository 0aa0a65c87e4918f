import base64
import os
import time
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from stylecam.media.images import read_image, write_image
from stylecam.studio.own_paint import watcher
from stylecam.style.marks import Mark
from tests.media.footage import layered, make_video
from tests.methods.paint_over.drawings import BLUE, CHEEK, cartoon, dotted, face_in, middle, where
from tests.pictures import difference, portrait, shifted, terrain
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, drop, open_studio, picture
from tests.studio.running import PATIENCE, decoded, png


@pytest.fixture
def begun(running, monkeypatch):
    """The file to paint on, while somebody watches the predictable engine."""
    monkeypatch.setattr(watcher, "PATIENCE", 0.6)
    with running.viewer() as viewer:
        viewer.frame()
        running.ask("PUT", "painted-over")
    return Path(running.state["painted_over"]["path"])


def used(running):
    """The painting that the studio paints with."""
    return running.studio._style.image


def test_the_frame_is_saved_and_the_look_stays_until_it_is_painted_on(running, begun):
    photograph = decoded(running.ask("GET", "painted-over/photograph").content)
    assert np.array_equal(read_image(begun), photograph)
    assert running.state["look"]["painting"] == "starry-night"
    running.change(method="quilt")
    write_image(begun, 255 - photograph)
    wait_until(lambda: running.state["look"]["painting"] == begun.parent.name)
    assert running.state["look"]["method"] == "auto"
    assert np.array_equal(running.studio._style._pair.photograph, photograph)


def test_a_half_written_file_is_waited_for_and_any_name_or_format_counts(running, begun, monkeypatch):
    monkeypatch.setattr(watcher, "PATIENCE", PATIENCE)
    height, width = read_image(begun).shape[:2]
    for seed, (path, saved) in enumerate([(begun, png), (begun.with_name("mine.kra"), layered)]):
        content, before = saved(painting := terrain(width, height, seed)), used(running)
        path.write_bytes(content[: len(content) // 2])
        time.sleep(0.3)
        assert used(running) is before
        path.write_bytes(content)
        wait_until(lambda: np.array_equal(used(running), painting))
    assert running.said == []


def test_a_save_with_nothing_of_the_frame_is_shown_and_doubted_once(start, tmp_path):
    running = start(source=make_video(tmp_path / "still.mp4", [portrait()] * 4))
    with running.viewer() as viewer:
        viewer.frame()
        running.ask("PUT", "painted-over")
    photograph = read_image(begun := Path(running.state["painted_over"]["path"]))
    for count, painting in ((0, 255 - photograph), *((1, terrain(*photograph.shape[1::-1], seed)) for seed in (7, 8))):
        revision = running.state["revision"]
        write_image(begun, painting)
        wait_until(lambda: running.state["revision"] > revision)  # noqa: B023
        assert np.array_equal(used(running), painting)
        assert ["painting.png follows none of the frame's outlines" in each for each in running.said] == [True] * count


def test_corrections_stay_with_a_save_whose_file_vanishes(running, begun):
    name, export = begun.parent.name, begun.with_name("export.png")
    write_image(export, 255 - read_image(begun))
    wait_until(lambda: running.state["look"]["painting"] == name)
    draft = running.ask("GET", f"paintings/{name}/corrections").json()
    marks = base64.b64encode(np.full(draft["mask_size"], Mark.BACKGROUND, np.uint8).data).decode()
    running.ask("PUT", f"paintings/{name}/corrections", json={"portrait": False, "marks": marks})
    export.unlink()
    running.change(painting="harvest")
    running.change(painting=name)
    kept = running.ask("GET", f"paintings/{name}/corrections").json()
    assert (kept["portrait"], kept["marks"]) == (False, marks)
    running.ask("PUT", f"paintings/{name}/corrections", json={})
    assert running.ask("GET", f"paintings/{name}/corrections").json() == draft


def test_a_save_that_cannot_serve_is_told_once_and_the_next_one_shows(running, begun):
    good = 255 - read_image(begun)
    write_image(begun, terrain(50, 90))
    wait_until(lambda: running.said)
    assert running.said[0].startswith("photograph.png is ")
    assert "painting.png is 50x90" in running.said[0]
    write_image(begun, good)
    wait_until(lambda: np.array_equal(used(running), good))
    assert len(running.said) == 1


def test_what_a_program_saves_of_its_own_accord_is_no_save_unless_it_is_sent(running, begun):
    negative = 255 - read_image(begun)
    for name in ("painting.png-autosave.kra", "krita-77-document_0-autosave.kra", "painting~.ora", "painting.tmp.png"):
        begun.with_name(name).write_bytes(layered(negative))
    running.ask("POST", "refresh")
    assert running.state["painted_over"]["path"] == str(begun)
    running.upload("painted-over", "painting.png-autosave.kra", layered(negative))
    wait_until(lambda: np.array_equal(used(running), negative))


def test_a_stray_picture_or_a_spoilt_save_locks_nothing_out_now_or_after_a_restart(running, begun, start):
    negative, stray = 255 - read_image(begun), begun.with_name("reference.jpg")
    write_image(stray, terrain(50, 90))
    os.utime(stray, (time.time() + 3600,) * 2)  # from a camera whose clock is ahead
    wait_until(lambda: running.said)
    write_image(begun, negative)
    wait_until(lambda: np.array_equal(used(running), negative))
    assert running.state["painted_over"]["path"] == str(begun)
    running.close()
    begun.write_bytes(begun.read_bytes()[:60])
    again = start()
    assert (np.array_equal(used(again), negative), again.said) == (True, [])
    write_image(begun, negative // 2)
    wait_until(lambda: np.array_equal(used(again), negative // 2))


def test_an_unpainted_frame_can_be_edited_and_an_older_version_that_is_put_back_is_a_save(running, begun):
    running.ask("POST", f"paintings/{begun.parent.name}/findings", json={})
    write_image(begun, negative := 255 - read_image(begun))
    wait_until(lambda: np.array_equal(used(running), negative))
    write_image(older := running.folder.path / "older.png", negative // 2)
    os.utime(older, (1, 1))
    older.replace(begun)
    wait_until(lambda: np.array_equal(used(running), negative // 2))


def test_a_version_that_is_sent_replaces_nothing_and_one_of_another_shape_is_refused(running, begun):
    first = read_image(begun)
    assert "x.png is 50x90" in running.refusal("POST", "painted-over?name=x.png", content=png(terrain(50, 90)))
    running.upload("painted-over", "../photograph.png", png(255 - first))
    wait_until(lambda: np.array_equal(used(running), 255 - first))
    assert np.array_equal(read_image(begun.with_name("photograph.png")), read_image(begun))


def test_it_is_watched_again_at_the_next_run_until_that_is_stopped_and_can_be_removed(running, begun, start):
    running.change(painting=begun.parent.name)
    running.close()
    again, negative = start(), 255 - read_image(begun)
    write_image(begun, negative)
    wait_until(lambda: np.array_equal(used(again), negative))
    again.ask("DELETE", "painted-over")
    assert "no frame is being painted over" in again.refusal("GET", "painted-over/photograph")
    again.ask("DELETE", f"paintings/{begun.parent.name}")
    assert (again.state["look"]["painting"], begun.parent.exists()) == ("starry-night", False)


def test_a_folder_of_a_newer_version_is_left_alone_and_with_no_picture_nothing_is_begun(running, begun):
    begun.with_name("painted-over.json").write_text('{"version": 2}')
    assert "needs a newer stylecam" in running.refusal("PATCH", "look", json={"painting": begun.parent.name})
    running.studio.stage.close()
    running.studio.outputs.feed.latest = None
    assert "no picture to paint over" in running.refusal("PUT", "painted-over")


def test_on_the_page_a_save_and_a_dropped_version_each_come_to_move_with_the_sitter(page, start, tmp_path):
    frames = [shifted(portrait(), 4 * abs(step - 6), 0) for step in range(12)]
    running = start(source=make_video(tmp_path / "sway.mp4", frames, rate=6))
    open_studio(page, running)
    button(page, "Paint over this frame").click()
    expect(page.get_by_text("Each save shows here")).to_be_visible()
    path = Path(page.get_by_label("Open this file").input_value())
    with page.expect_download() as coming:
        page.get_by_role("link", name="Download the frame").click()
    photograph = read_image(coming.value.path())
    assert np.array_equal(photograph, read_image(path))

    face = face_in(photograph)
    write_image(path, dotted(cartoon(photograph), face))

    def dot_has_moved():
        dot = where(picture(page), BLUE, 30)
        return 5 < dot.sum() < 60 and 4 < abs(middle(dot)[0] - face.points[CHEEK, 0]) < 20

    expect(page.get_by_text("Painted over a frame")).to_be_visible()
    wait_until(lambda: not running.state["stage"]["preparing"] and dot_has_moved(), PATIENCE)
    page.get_by_label("Method").select_option("quilt")
    expect(page.get_by_text("cannot keep your marks in place")).to_be_visible()

    drop(page, "Be this painting", "mine.png", png(np.full_like(photograph, (200, 0, 200))))
    wait_until(lambda: difference(picture(page), (200, 0, 200)) < 3, PATIENCE)
    button(page, "Stop watching the file").click()
    expect(page.get_by_text("Each save shows here")).to_be_hidden()
