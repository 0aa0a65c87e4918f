"""What the studio keeps: settings, paintings, corrections and painted files."""

import base64
import json

import numpy as np
import psutil
import pytest

from stylecam.errors import StylecamError
from stylecam.studio.preferences import Preferences, read_preferences
from stylecam.style import Style
from stylecam.style.builtin import DEFAULT, PAINTINGS
from stylecam.style.parts import UNMARKED, Part
from tests.media.footage import heard_beeps, make_video, read_video
from tests.pictures import difference, shifted, terrain
from tests.realtime.fakes import wait_until
from tests.studio.running import PATIENCE, decoded, png

PAINTING = png(terrain(200, 160))
FACE = {
    "left_eye": [80, 60],
    "right_eye": [120, 60],
    "nose": [100, 80],
    "mouth_left": [85, 102],
    "mouth_right": [115, 102],
}


def own(running):
    return sorted(each["name"] for each in running.state["paintings"] if each["own"])


def test_a_bad_change_is_refused_whole(running):
    for change, words in (
        ({"strength": 2}, "from 0 to 1"),
        ({"strength": True}, "must be a number"),
        ({"keep_colors": "yes"}, "true or false"),
        ({"method": "magic"}, "must be one of"),
        ({"picture_key": "a" * 32}, "no setting 'picture_key'"),
    ):
        assert words in running.refusal("PATCH", "look", json={"region": "face", **change})
    assert "JSON object" in running.refusal("PATCH", "look", content="[")
    assert running.state["look"]["region"] == "all"


@pytest.mark.parametrize("content", [b"", b"[]", b'{"strength": 0.5}', b"\xff\xfe\xfd"])
def test_damaged_settings_are_put_aside(tmp_path, content):
    (tmp_path / "studio.json").write_bytes(content)
    warnings = []
    assert read_preferences(tmp_path / "studio.json", warnings.append).strength == 1
    assert (tmp_path / "studio-damaged.json").read_bytes() == content
    assert "studio-damaged.json" in warnings[0]


def test_one_bad_setting_does_not_cost_the_others(tmp_path):
    path, warnings = tmp_path / "studio.json", []
    (saved := Preferences(strength=0.5)).save(path)
    path.write_text(path.read_text().replace('"auto"', '"gone"'), encoding="utf-16")
    assert read_preferences(path, warnings.append) == saved
    assert ["gone" in warning for warning in warnings] == [True]


def test_newer_settings_are_left_alone(start, tmp_path):
    (tmp_path / "studio").mkdir()
    (tmp_path / "studio/studio.json").write_text('{"version": 2}')
    with pytest.raises(StylecamError, match="needs a newer stylecam"):
        start()
    assert (tmp_path / "studio/studio.json").read_text() == '{"version": 2}'


def test_a_painting_is_kept_as_it_came_once_and_never_over_another(running, start):
    running.upload("paintings", "field.png", PAINTING)
    running.upload("paintings", "field.png", png(terrain(64, 64)))
    running.upload("paintings", "odd.jfif", png(terrain(48, 48)))
    running.upload("paintings", "the same.png", PAINTING)
    assert running.refusal("POST", "paintings?name=empty.png") == "empty.png: the file is empty"
    running.close()
    again = start()
    assert (own(again), again.state["look"]["painting"]) == (["field-2.png", "field.png", "odd.png"], "field.png")
    assert (again.folder.paintings / "field.png").read_bytes() == PAINTING
    assert difference(decoded(again.ask("GET", "paintings/field.png/thumbnail").content), terrain(200, 160)) < 4


def test_a_painting_that_has_gone_gives_way_to_the_default(running, start):
    running.upload("paintings", "field.png", PAINTING)
    running.close()
    (running.folder.paintings / "field.png").unlink()
    again = start()
    assert again.state["look"]["painting"] == DEFAULT
    assert "field.png" in again.said[0]


def test_a_painting_is_removed_with_its_corrections_unless_it_is_built_in(running):
    running.upload("paintings", "field.png", PAINTING)
    marks = base64.b64encode(bytes(320 * 256)).decode()
    running.ask("PUT", "paintings/field.png/corrections", json={"landmarks": FACE, "marks": marks})
    running.ask("DELETE", "paintings/field.png")
    assert [path for path in running.folder.paintings.rglob("*") if path.is_file()] == []
    assert running.state["look"]["painting"] == DEFAULT
    assert "built-in" in running.refusal("DELETE", "paintings/harvest")
    assert PAINTINGS["harvest"].path.exists()


def test_corrections_come_back_as_saved_and_bad_ones_replace_nothing(running):
    running.upload("paintings", "field.png", PAINTING)
    route, file = "paintings/field.png/corrections", running.folder.paintings / "field.png.stylecam.json"
    assert running.ask("POST", "paintings/field.png/findings", json={}).json() is None
    found = running.ask("POST", "paintings/field.png/findings", json=FACE).json()
    assert found["points"]["nose"] == pytest.approx(FACE["nose"], abs=0.5)
    assert base64.b64decode(found["parts"])[128 * 320 + 160] == Part.SKIN

    marks = np.full((256, 320), UNMARKED, np.uint8)
    marks[:32], marks[-32:] = Part.HAIR, Part.BACKGROUND
    draft = {"portrait": True, "landmarks": FACE, "marks": base64.b64encode(marks).decode()}
    running.ask("PUT", route, json=draft)
    for fault, words in (
        ({"landmarks": FACE | {"left_eye": FACE["right_eye"], "right_eye": FACE["left_eye"]}}, "swapped"),
        ({"landmarks": {}}, "place its points"),
        ({"marks": "AAAA"}, "do not fit"),
    ):
        assert words in running.refusal("PUT", route, json=draft | fault)
    assert running.ask("GET", route).json().items() >= draft.items()
    assert Style(running.folder.paintings / "field.png").is_portrait

    running.ask("PUT", route, json={"portrait": False})
    assert json.loads(file.read_text()) == {"version": 1, "portrait": False}
    running.ask("PUT", route, json={})
    assert not file.exists()


def test_a_video_is_painted_with_progress_and_keeps_its_sound(running, tmp_path):
    frames = [shifted(terrain(96, 64), step, 0) for step in range(8)]
    running.upload("jobs", "walk.mov", make_video(tmp_path / "in.mov", frames, beeps=[0.1]).read_bytes())
    (job,) = running.studio.jobs.listed()
    wait_until(lambda: running.state["album"] or job.problem, 2 * PATIENCE)
    path = running.folder.album / "walk - The Starry Night.mp4"
    assert job.share == 1
    assert [difference(painted, frame) > 10 for (_, painted), frame in zip(read_video(path), frames, strict=True)] == [
        True
    ] * 8
    assert heard_beeps(path) == pytest.approx([0.1], abs=0.01)


def test_a_file_that_cannot_be_painted_is_named_with_the_cause(running):
    assert running.refusal("POST", "jobs?name=a.txt", content="text") == "a.txt: not a video, or too damaged to read"
    running.upload("jobs", "cut.png", PAINTING[:999])
    wait_until(lambda: running.state["jobs"][0]["status"] == "failed", PATIENCE)
    assert running.state["jobs"][0]["problem"].startswith("cut.png: the picture is damaged or cut short")
    running.ask("DELETE", "jobs/1")
    assert running.state["jobs"] == []


def test_stopping_the_studio_ends_its_jobs_and_leaves_nothing_of_them(running):
    others = set(psutil.Process().children())
    for name in ("one.png", "two.png"):
        running.upload("jobs", name, PAINTING)
    wait_until(lambda: [job["status"] for job in running.state["jobs"]] == ["painting", "waiting"])
    running.close()
    assert set(psutil.Process().children()) <= others
    assert list(running.folder.path.rglob("*.png")) == []
