"""A studio that is started on a release's folder has all that was in it, and OBS's address still works."""

import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import httpx
import pytest

from tests.released.files import CLIP, RELEASES, ROOT, contents, read_json

PATIENCE = 180  # seconds, in which the kernels may have to be compiled


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def studio(request, tmp_path_factory):
    released, home = request.param / "studio", tmp_path_factory.mktemp("released")
    folder, log = shutil.copytree(released, home / "studio"), home / "log"
    command = [sys.executable, "-m", "stylecam", "studio", "--no-browser", "--port", "0"]
    command += ["--folder", folder, "--source", CLIP]
    with log.open("w") as said, subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=said) as process:
        try:
            page = httpx.URL(process.stdout.readline().decode().strip())
            assert page.host == "127.0.0.1"
            with httpx.Client(timeout=PATIENCE, trust_env=False) as client:
                yield SimpleNamespace(
                    released=released,
                    settings=read_json(released / "studio.json"),
                    folder=folder,
                    log=log,
                    get=lambda path: client.get(page.join(path)),
                )
        finally:
            process.terminate()


def test_the_stored_address_serves_a_page_with_all_that_it_loads(studio):
    page = studio.get(f"/picture/{studio.settings['picture_key']}")
    assert page.status_code == 200
    assert page.headers["content-type"].startswith("text/html")
    assert {studio.get(path).status_code for path in re.findall(r'(?:src|href)="(.+?)"', page.text)} == {200}


def test_another_key_is_refused(studio):
    assert studio.get("/picture/" + "x" * 32).status_code == 403


def test_every_setting_is_taken_up_and_kept(studio):
    """At its start the studio names a setting or a painting that it cannot use, and stores the default instead."""
    assert studio.settings.items() <= read_json(studio.folder / "studio.json").items()
    assert [line for line in studio.log.read_text().splitlines() if "the studio is open" not in line] == []


def test_its_paintings_and_album_are_left_as_they_are(studio):
    for name in ("paintings", "album"):
        assert contents(studio.folder / name) == contents(studio.released / name)
    assert contents(studio.released / "painted-over").items() <= contents(studio.folder / "painted-over").items()
