import http.client

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from stylecam.studio import routes
from stylecam.studio.folder import safe_name
from tests.pictures import terrain
from tests.studio.running import png

PAINTING = png(terrain(80, 60))


def test_it_listens_on_loopback_only(running):
    assert running.listener.getsockname()[0] == "127.0.0.1"


def test_the_pages_key_is_new_each_run_and_the_pictures_stays(running, start):
    running.close()
    again = start(port=running.port)
    assert again.http.get(running.address).status_code == 403
    assert again.http.get(running.picture_address).status_code == 200
    assert again.folder.preferences.stat().st_mode & 0o077 == 0


def test_each_key_opens_its_own_door_only(running):
    control, picture = running.address.split("/")[-2], running.state["picture_key"]
    paths = ["/", "/studio/", "/studio//limits", "/studio/é/", f"/studio/{control[:-1]}/", f"/studio/{picture}/limits"]
    for path in (*paths, f"/picture/{control}", "/picture/", f"/open/{picture}"):
        assert running.http.get(running.origin + path).status_code == 403, path
    with pytest.raises(InvalidStatus, match="403"), running.viewer(f"{running.origin}/studio/{picture}/frames"):
        pass


def test_the_invitation_works_once(running):
    assert running.origin + running.http.get(running.server.invitation).headers["location"] == running.address
    assert running.http.get(running.server.invitation).status_code == 403


def test_a_foreign_host_or_origin_is_refused(running):
    for headers in (
        {"host": f"rebound.test:{running.port}"},
        {"host": "127.0.0.1:1"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe"},
    ):
        assert running.http.patch("look", json={"strength": 0}, headers=headers).status_code == 403, headers
    assert running.state["look"]["strength"] == 1
    running.ask("PATCH", "look", json={"strength": 0}, headers={"origin": running.origin})


def test_the_pictures_key_never_gives_the_unpainted_frame_and_can_be_revoked(running):
    with running.viewer() as page, running.viewer(old := running.picture_address) as obs:
        assert (len(page.pictures("both")), len(obs.pictures("both"))) == (2, 1)
        running.ask("DELETE", "picture-key")
        with pytest.raises(ConnectionClosed):
            obs.frame()
    assert [running.http.get(address).status_code for address in (old, running.picture_address)] == [403, 200]


@pytest.mark.parametrize("kind", routes.LIMITS)
def test_an_upload_over_the_limit_is_refused_whether_or_not_it_gives_its_length(renderers, start, monkeypatch, kind):
    monkeypatch.setitem(routes.LIMITS, kind, len(PAINTING) - 1)
    running = start()
    for content in (PAINTING, iter([PAINTING[:500], PAINTING[500:]])):
        assert running.http.post(f"{kind}?name=a.png", content=content).status_code == 413
    assert list(running.folder.path.rglob("*.png")) == []


def test_no_file_outside_its_folders_is_served_or_deleted(running, tmp_path):
    (private := tmp_path / "private.png").write_bytes(PAINTING)
    (running.folder.album / "link.png").symlink_to(private)
    (running.folder.paintings / "link.png").symlink_to(private)
    running.ask("POST", "refresh")
    base = running.address.removeprefix(running.origin)
    paths = ["/page/../routes.py", "/page/%2e%2e/routes.py", f"/page/{private}", f"/page/..{base}limits"]
    for name in ("link.png", "../studio.json", "..%2Fstudio.json", "..%2F..%2Fprivate.png", "..%5Cstudio.json"):
        paths += [f"{base}album/{name}", f"{base}paintings/{name}/picture", f"{base}paintings/{name}"]
    for path in paths:
        for method in ("GET", "DELETE"):
            connection = http.client.HTTPConnection("127.0.0.1", running.port)  # httpx would tidy the path
            connection.request(method, path)
            assert connection.getresponse().status in (400, 404, 405), path
            connection.close()
    assert "no such painting" in running.refusal("PATCH", "look", json={"painting": str(private)})
    assert "no such camera" in running.refusal("PATCH", "look", json={"source": str(private)})
    assert private.exists()


def test_an_upload_stays_in_its_folder_whatever_its_name(running):
    running.upload("paintings", "../../../escaped.png", PAINTING)
    assert list(running.folder.path.parent.rglob("escaped.png")) == [running.folder.paintings / "escaped.png"]


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("Café 2.JPG", "Café 2.jpg"),
        ("C:\\me\\a:b?.png", "a_b_.png"),
        ("..", "untitled"),
        (".hidden.png", "hidden.png"),
        ("NUL.png", "_NUL.png"),
        ("a\0b\n.png", "a_b_.png"),
        ("é" * 300 + ".png", "é" * 75 + ".png"),
    ],
)
def test_names_are_made_fit_for_any_system(name, safe):
    assert safe_name(name) == safe
