"""What the studio keeps: settings, paintings, corrections and painted files."""

import base64
import errno
import io
import json
from contextlib import closing
from pathlib import Path

import numpy as np
import PIL.Image
import psutil
import pytest

from stylecam.errors import StylecamError
from stylecam.perception.parts import UNMARKED, Part
from stylecam.studio.folder import Folder
from stylecam.studio.pairs import style_at
from stylecam.studio.preferences import Preferences, read_preferences
from stylecam.style import Style
from stylecam.style.builtin import DEFAULT, PAINTINGS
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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_settings_are_read_however_an_editor_saved_them(tmp_path, encoding):
    path, saved = tmp_path / "studio.json", Preferences(painting="Café 星.png", stroke_size=2, sound=False)
    saved.save(path)
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert read_preferences(path, pytest.fail) == saved


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "line 1"),
        (b'{"version": 1,\r\n"strength": 0,5}', "line 2"),
        (b'{"strength": 0.5}', '"version": 1'),
        (b'{"version": 1, "painting": "caf\xe9.png"}', "UTF-8"),
    ],
)
def test_damaged_settings_are_put_aside_with_the_cause(tmp_path, content, cause):
    (tmp_path / "studio.json").write_bytes(content)
    warnings = []
    assert read_preferences(tmp_path / "studio.json", warnings.append).strength == 1
    assert (tmp_path / "studio-damaged.json").read_bytes() == content
    assert [cause in warning and "studio-damaged.json" in warning for warning in warnings] == [True]


def test_a_painting_named_by_hand_is_found_however_its_accent_is_stored(renderers, start, tmp_path):
    (tmp_path / "studio/paintings").mkdir(parents=True)
    (tmp_path / "studio/paintings/Cafe\u0301.png").write_bytes(PAINTING)
    (tmp_path / "studio/studio.json").write_text('{"version": 1, "painting": "Caf\u00e9.png"}', "utf-8")
    assert start().state["look"]["painting"] == "Cafe\u0301.png"


def test_a_thumbnail_shows_a_panoramas_middle_and_not_what_is_transparent(running):
    painting = np.full((100, 3000, 4), (255, 0, 255, 0), np.uint8)
    painting[:, 1500:] = (0, 0, 200, 255)
    painting[:, 2000:] = (200, 90, 0, 255)
    PIL.Image.fromarray(painting).save(content := io.BytesIO(), "PNG")
    running.upload("paintings", "long.png", content.getvalue())
    thumbnail = decoded(running.ask("GET", "paintings/long.png/thumbnail").content)
    assert thumbnail.shape == (100, 200, 3)
    np.testing.assert_allclose(thumbnail[50, [50, 150]], [(128, 128, 128), (0, 0, 200)], atol=3)


@pytest.mark.parametrize(("ink", "paper"), [(0, 255), (255, 0)])
def test_a_thumbnail_shows_a_drawing_on_the_paper_that_it_is_painted_with(running, ink, paper):
    drawing = np.full((100, 100, 4), (ink, ink, ink, 0), np.uint8)
    drawing[::20, 50:, 3] = 255
    PIL.Image.fromarray(drawing).save(content := io.BytesIO(), "PNG")
    running.upload("paintings", "lines.png", content.getvalue())
    np.testing.assert_allclose(
        decoded(running.ask("GET", "paintings/lines.png/thumbnail").content)[50, 9], paper, atol=3
    )


def test_settings_written_by_hand_are_read_in_any_spelling(renderers, start, tmp_path):
    (tmp_path / "studio").mkdir()
    text = (
        '{"version": 1, // mine\n"painting": "The Night Café", "method": "Quilt", "region": "FACE", "strength": "0.5",}'
    )
    (tmp_path / "studio/studio.json").write_text(text, "utf-8")
    look = start().state["look"]
    assert (look["painting"], look["method"], look["region"]) == ("night-cafe", "quilt", "face")
    assert look["strength"] == 0.5


def test_comments_stay_in_the_settings_until_one_is_changed(tmp_path):
    Preferences().save(path := tmp_path / "studio.json")
    path.write_text("// mine\n" + path.read_text())
    read_preferences(path, pytest.fail).save(path)
    assert path.read_text().startswith("// mine")


def test_one_bad_setting_does_not_cost_the_others(tmp_path):
    path, warnings = tmp_path / "studio.json", []
    (saved := Preferences(strength=0.5)).save(path)
    path.write_text(path.read_text().replace('"auto"', '"gone"', 1), encoding="utf-16")
    assert read_preferences(path, warnings.append) == saved
    assert ["gone" in warning for warning in warnings] == [True]


def test_newer_settings_are_left_alone(start, tmp_path):
    (tmp_path / "studio").mkdir()
    (tmp_path / "studio/studio.json").write_text('{"version": 2}')
    with pytest.raises(StylecamError, match="needs a newer stylecam"):
        start()
    assert (tmp_path / "studio/studio.json").read_text() == '{"version": 2}'


def test_settings_that_cannot_be_saved_are_reported_once_and_still_apply(renderers, start, monkeypatch):
    def full_disk(*given, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_text", full_disk)
        running = start()
        running.change(strength=0.5)
    assert ["no space left on device" in line for line in running.said] == [True]
    running.change(region="face")
    saved = read_preferences(running.folder.preferences, pytest.fail)
    assert (saved.strength, saved.region) == (0.5, "face")


def test_a_damaged_lock_is_replaced_and_keeps_a_second_studio_out_until_the_first_has_gone(tmp_path):
    (tmp_path / ".stylecam-lock").write_text("no database " * 99)
    with closing(Folder(tmp_path)) as first:
        upload = first.scratch()
        with pytest.raises(StylecamError, match="another studio has it open"):
            Folder(tmp_path)
        assert upload.is_dir()
    Folder(tmp_path).close()


def test_a_painting_is_kept_as_it_came_once_and_never_over_another(running, start):
    running.upload("paintings", "field.png", PAINTING)
    running.upload("paintings", "field.png", png(terrain(64, 64)))
    running.upload("paintings", "odd.download", png(terrain(48, 48)))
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
    assert json.loads(file.read_text()) == {"version": 2, "portrait": False}
    running.ask("PUT", route, json={})
    assert not file.exists()


def test_a_video_is_painted_with_progress_and_keeps_its_sound(running, tmp_path):
    frames = [shifted(terrain(96, 64), step, 0) for step in range(8)]
    running.upload("jobs", "walk.mov", make_video(tmp_path / "in.mov", frames, beeps=[0.1]).read_bytes())
    (job,) = running.studio.jobs.listed()
    wait_until(lambda: running.state["album"] or job.problem, 2 * PATIENCE)
    path = running.folder.album / "walk - The Starry Night.mp4"
    assert job.share == 1
    assert min(difference(painted, frame) for (_, painted), frame in zip(read_video(path), frames, strict=True)) > 10
    assert heard_beeps(path) == pytest.approx([0.1], abs=0.01)


@pytest.mark.parametrize(
    ("name", "kind", "frames", "ending"),
    [
        ("a.jfif", "JPEG", 1, ".jpg"),
        ("download", "PNG", 1, ".png"),
        ("a.gif", "GIF", 1, ".png"),
        ("a.gif", "GIF", 3, ".mp4"),
    ],
)
def test_a_picture_comes_back_as_a_picture_and_an_animation_as_a_video(
    running, monkeypatch, name, kind, frames, ending
):
    monkeypatch.setattr(running.studio.jobs, "_paint", lambda job, order: Path(order.output).touch())
    first, *others = (PIL.Image.fromarray(terrain(32, 32, seed)) for seed in range(frames))
    first.save(content := io.BytesIO(), kind, save_all=bool(others), append_images=others, duration=100)
    running.upload("jobs", name, content.getvalue())
    assert wait_until(lambda: running.state["album"])[0]["name"].endswith(ending)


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


def test_a_queued_job_has_its_own_copy_of_the_painting_and_its_corrections(running, monkeypatch):
    queued = []
    monkeypatch.setattr(running.studio.jobs, "add", lambda file, painting, *look: queued.append(painting.path))
    running.upload("paintings", "field.png", PAINTING)
    running.ask("PUT", "paintings/field.png/corrections", json={"landmarks": FACE})
    running.upload("jobs", "one.png", PAINTING)
    with running.viewer() as viewer:
        viewer.frame()
        running.ask("PUT", "painted-over")
    running.change(painting=running.state["painted_over"]["name"])
    running.upload("jobs", "two.png", PAINTING)
    for folder in (running.folder.paintings, running.folder.painted_over):
        folder.rename(folder.with_suffix(".moved"))
    corrected, over = map(style_at, queued)
    assert (corrected.name, corrected.is_portrait, over._pair is not None) == ("field", True, True)


def test_a_corrected_copy_keeps_its_painter_and_each_correction_renews_its_tile(running):
    def tile():
        return next(each for each in running.state["paintings"] if each["name"] == running.state["look"]["painting"])

    running.ask("PUT", "paintings/harvest/corrections", json={"portrait": False})
    first = tile()
    assert (first["title"], first["credit"]) == ("The Harvest, corrected", "Vincent van Gogh, 1888")
    refusal = running.refusal("PUT", f"paintings/{first['name']}/corrections", json={"landmarks": {"nose": [1, 1]}})
    assert refusal == "the points lack left eye, right eye, left corner of the mouth, right corner of the mouth"
    running.ask("PUT", f"paintings/{first['name']}/corrections", json={})
    assert tile()["stamp"] != first["stamp"]
