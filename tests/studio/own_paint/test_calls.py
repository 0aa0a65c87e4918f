"""What OBS is sent while the user paints over a frame, by the real engine."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from stylecam.media.images import read_image, write_image
from stylecam.studio import feed
from stylecam.studio.own_paint import watcher
from tests.media.footage import make_video
from tests.methods.paint_over.drawings import GREEN, RED, cartoon, face_in, hatted, leak, where
from tests.pictures import difference, portrait
from tests.studio.browsing import button, open_studio
from tests.studio.running import PATIENCE


class Call:
    """It reads `/picture/KEY`. The camera shows one picture throughout."""

    def __init__(self, running, viewer):
        self.running, self._viewer = running, viewer
        viewer.frame()
        self.camera = running.studio.outputs.feed.latest.frame.image

    def until(self, condition, *, is_private=True):
        """The first frame that meets it. No frame until then may show the camera."""
        for _ in range(PATIENCE * 10):
            frame = self._viewer.frame()
            assert not is_private or leak(frame, self.camera) < 0.6  # the camera has 1, and strokes keep its edges
            if condition(frame):
                return frame
        pytest.fail("it never came")

    def settled(self, **options):
        self.until(lambda frame: not self.running.state["stage"]["preparing"], **options)
        return self.until(lambda frame: not self.running.studio.outputs.session.switcher._fading, **options)

    def saved(self, path, painting):
        revision = self.running.state["revision"]
        write_image(path, painting)
        self.until(lambda frame: self.running.state["revision"] > revision)
        return self.settled()

    def after_the_watcher_has_looked(self, looks):
        goal = len(looks) + 4
        self.until(lambda frame: len(looks) >= goal)
        return self.settled()


@pytest.fixture
def calling(start, tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "LINGER", 1000)
    clip = make_video(tmp_path / "still.mp4", [portrait()] * 4, rate=10)

    @contextmanager
    def call(**options):
        running = start(source=clip, **options)
        with running.viewer(running.picture_address) as viewer:
            yield Call(running, viewer)
        running.close()

    return call


@pytest.fixture
def looks(monkeypatch):
    """Grows each time that the folder is looked at."""
    looks, stamps_in = [], watcher._stamps_in
    monkeypatch.setattr(watcher, "_stamps_in", lambda folder: looks.append(folder) or stamps_in(folder))
    return looks


def begun(call):
    call.running.ask("PUT", "painted-over")
    return Path(call.running.state["painted_over"]["path"])


def is_cartoon(frame):
    return where(frame, GREEN).mean() > 0.2


def is_yellowish(frame):
    """As Harvest is, and The Starry Night is not."""
    return frame[..., 0].mean() > frame[..., 2].mean()


def test_a_painting_whose_file_vanishes_stays_through_another_look_its_tile_and_a_restart(calling, looks, tmp_path):
    with calling() as call:
        folder, drawing = begun(call).parent, cartoon(call.camera)
        assert is_cartoon(call.saved(folder / "export.png", drawing))
        (folder / "export.png").rename(tmp_path / "moved.png")
        assert is_cartoon(call.after_the_watcher_has_looked(looks))

        call.saved(folder / "export.jpg", drawing)
        call.running.change(painting="harvest")
        (folder / "export.jpg").unlink()
        assert not is_cartoon(call.after_the_watcher_has_looked(looks))
        assert call.running.state["look"]["painting"] == "harvest"
        call.running.change(painting=folder.name)
        assert is_cartoon(call.settled())
        assert call.running.state["painted_over"]["path"] == str(folder / "painting.png")
    with calling() as call:
        assert is_cartoon(call.settled())
        call.running.ask("DELETE", f"paintings/{folder.name}")
        assert not folder.exists()
        assert not is_cartoon(call.settled())


def test_what_is_left_bare_gets_the_last_paintings_paint_until_the_photograph_is_asked_for(calling):
    with calling() as call:
        assert not is_yellowish(call.settled())
        call.running.change(painting="harvest")
        path = begun(call)
        assert is_yellowish(call.saved(path, read_image(path)))
        frame = call.saved(path, hatted(call.camera, face_in(call.camera)))
        assert is_yellowish(frame)
        assert where(frame, RED, 10).sum() > 100
    with calling() as call:
        assert is_yellowish(call.settled())
        call.running.change(unpainted="photograph")
        assert leak(call.settled(is_private=False), call.camera, np.s_[100:]) > 0.9
    with calling(unpainted="paint") as call:
        assert is_yellowish(call.settled())


def test_a_save_over_the_photograph_is_a_save_like_any_other(calling):
    with calling() as call:
        folder, drawing = begun(call).parent, cartoon(call.camera)
        assert is_cartoon(call.saved(folder / "photograph.png", drawing))
        assert is_cartoon(call.saved(folder / "export.png", drawing))
        assert difference(call.running.studio._style._pair.photograph, call.camera) == 0


def test_a_folder_of_the_first_release_shows_no_camera_when_its_tile_loads_an_unpainted_file(calling, tmp_path):
    with calling() as call:
        folder = tmp_path / "studio/painted-over/me"
        folder.mkdir(parents=True)
        (folder / "painted-over.json").write_text('{"version": 1}')
        for age, name in enumerate(("photograph.png", "painting.png")):
            write_image(folder / name, call.camera)
            os.utime(folder / name, (age, age))
        call.running.change(painting="me")
        assert difference(call.settled(), call.camera) > 20


def test_the_page_has_a_switch_for_it_once_a_frame_is_painted_over(page, running):
    open_studio(page, running)
    switch = page.get_by_role("switch", name="Show the camera where unpainted")
    expect(switch).to_be_hidden()
    button(page, "Paint over this frame").click()
    expect(switch).not_to_be_checked()
    with page.expect_response("**/look"):
        switch.check()
    assert running.studio.preferences.settings().unpainted == "photograph"
