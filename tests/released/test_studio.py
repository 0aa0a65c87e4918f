"""A studio that is started on commit 4c42e1e's folder has all that was in it, and OBS's address still works."""

import json
import re
import shutil
import struct
import subprocess
import sys
from types import SimpleNamespace

import httpx
import numpy as np
import pytest
from websockets.sync.client import connect

from tests.released.files import CLIP, FIRST, ROOT, contents, read_json

SETTINGS = read_json(FIRST / "studio/studio.json")
PICTURE = f"/picture/{SETTINGS['picture_key']}"
PATIENCE = 180  # seconds, in which the kernels may have to be compiled


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    folder = shutil.copytree(FIRST / "studio", tmp_path_factory.mktemp("released") / "studio")
    command = [sys.executable, "-m", "stylecam", "studio", "--no-browser", "--port", "0"]
    command += ["--folder", folder, "--source", CLIP]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            page = httpx.URL(process.stdout.readline().strip())
            assert page.host == "127.0.0.1"
            with httpx.Client(timeout=PATIENCE, trust_env=False) as client:
                yield SimpleNamespace(
                    folder=folder,
                    get=lambda path: client.get(page.join(path)),
                    listen=lambda path: connect(str(page.join(path).copy_with(scheme="ws")), proxy=None, max_size=None),
                )
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def shown(studio):
    """What the page is told. This address is not public, but nothing else tells what the studio has found."""
    with studio.listen("state") as socket:
        return json.loads(socket.recv(PATIENCE))


def test_the_stored_address_serves_a_page_with_all_that_it_loads(studio):
    page = studio.get(PICTURE)
    assert page.status_code == 200
    assert page.headers["content-type"].startswith("text/html")
    assert {studio.get(path).status_code for path in re.findall(r'(?:src|href)="(.+?)"', page.text)} == {200}


def test_another_key_is_refused(studio):
    assert studio.get("/picture/" + "x" * 32).status_code == 403


def test_a_page_that_obs_has_kept_open_gets_frames_that_it_can_read(studio):
    with studio.listen(PICTURE) as socket:
        socket.send("painted")
        message = socket.recv(PATIENCE)
    _, width, height = struct.unpack_from("<dII", message)
    pixels = np.frombuffer(message, np.uint8, offset=16).reshape(height, width, 4)
    assert (width, height) == (256, 16)
    assert pixels[..., :3].std() > 10
    assert pixels[..., 3].min() == 255


def test_every_setting_is_taken_up_and_kept(studio, shown):
    look = SETTINGS.keys() - {"version", "camera", "picture_key"}
    assert {name: shown["look"][name] for name in look} == {name: SETTINGS[name] for name in look}
    assert shown["portrait"]  # by its corrections alone
    assert SETTINGS.items() <= read_json(studio.folder / "studio.json").items()


def test_its_paintings_and_album_are_offered_and_left_as_they_are(studio, shown):
    assert {each["name"] for each in shown["paintings"] if each["own"]} == {"field.jpg", "scenery.jpg"}
    assert {each["name"] for each in shown["album"]} == contents(FIRST / "studio/album").keys()
    for name in ("paintings", "album"):
        assert contents(studio.folder / name) == contents(FIRST / "studio" / name)
