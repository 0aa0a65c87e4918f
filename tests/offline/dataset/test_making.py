"""What a dataset holds."""

import hashlib
import json
import os
import re
import sys
from collections import Counter
from html.parser import HTMLParser

import cv2
import numpy as np
import pytest

from stylecam import StylecamError, stylize, stylize_dataset
from stylecam.cli import main
from stylecam.offline.dataset import scores
from stylecam.offline.dataset.align import aligned, faces_in, faces_of
from stylecam.offline.dataset.items import id_of, split_of
from stylecam.offline.dataset.sampling import expected_samples, samples_of
from stylecam.offline.dataset.settings import DatasetSettings
from stylecam.offline.dataset.sources import sources_in
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.style.named_points import named_points, usual_face
from tests.offline.dataset.folders import SMALL, contents, film, manifest, picture, save, sitter
from tests.pictures import difference, portrait, shifted, terrain

posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no such files")


@pytest.fixture
def load_dataset(monkeypatch, tmp_path):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HOME", str(tmp_path / "hub"))
    datasets = pytest.importorskip("datasets")
    return lambda folder: datasets.load_dataset("imagefolder", data_dir=str(folder), cache_dir=str(tmp_path / "hub"))


def test_every_photograph_and_sampled_frame_is_an_item_and_clutter_is_not(reference, photos):
    items = manifest(reference)
    assert [(item["source"], item["frame"], item["status"]) for item in items] == [
        ("Zoë & co.webp", None, "kept"),
        ("a.jpg", None, "kept"),
        ("a.png", None, "kept"),
        ("cut.jpg", None, "damaged"),
        ("hills.png", None, "no-face"),
        ("test/dev 1/test.JPG", None, "kept"),
        ("test/talk.mp4", 0, "kept"),
        ("test/talk.mp4", 4, "kept"),
        ("text.mp4", None, "damaged"),
    ]
    assert len({item["id"] for item in items}) == len({item["seed"] for item in items}) == len(items)
    for item in items:
        assert item["sha256"] == hashlib.sha256((photos / item["source"]).read_bytes()).hexdigest()
        assert (item["version"], item["settings"]["size"]) == (1, [96, 96])
        assert bool(item["detail"]) == (item["status"] != "kept")


def test_a_pair_is_what_stylize_makes_of_its_photograph_with_its_seed(reference, tanguy):
    item = manifest(reference)[1]
    photo, painted = (picture(reference, item, role) for role in ("photo", "painted"))
    assert photo.shape == (96, 96, 3)
    assert np.array_equal(painted, stylize(photo, tanguy, seed=item["seed"]))
    assert difference(painted, photo) > 20


def test_hugging_face_loads_every_split_with_all_its_pictures(given, copies, tanguy, tmp_path, load_dataset):
    photos, output = copies[0], tmp_path / "split"
    for number in (12, 16):  # the others are so alike that they share a split
        save(photos / f"{number}.png", sitter(number))
    stylize_dataset(photos, output, tanguy, split=(1, 1, 1), save=["guides", "masks", "landmarks"], **SMALL)
    kept = {item["id"]: item for item in manifest(output) if item["status"] == "kept"}
    loaded = load_dataset(output)
    assert len(loaded) > 1
    assert {split: len(rows) for split, rows in loaded.items()} == Counter(item["split"] for item in kept.values())
    for split, rows in loaded.items():
        for row in rows:
            for role in ("photo", "painted", "mask", "segmentation", "position", "appearance"):
                assert np.array_equal(row[role], picture(output, kept[row["id"]], role))
            (face,) = np.array(json.loads((output / split / row["landmarks"]).read_text())["faces"])
            x, y = np.rint(face[1]).astype(int)  # the tip of the nose
            assert (face.shape, np.array(row["mask"])[y, x]) == ((478, 2), Part.NOSE)
            assert np.array(row["mask"])[95, 48] in (Part.CLOTHES, Part.SKIN)
    assert len({item["split"] for item in kept.values() if item["frame"] is not None}) == 1


def test_pix2pix_gets_a_folder_of_side_by_side_pairs_for_each_style(given, tanguy, starry, tmp_path):
    save(tmp_path / "in/a.png", sitter(1))
    save(tmp_path / "in/b.png", sitter(2)[:, ::-1])
    output, options = tmp_path / "out", {"layout": "pix2pix", "split": (0, 1, 0), "save": "masks", **SMALL}
    assert stylize_dataset(tmp_path / "in", output, [tanguy, starry], **options) == {"kept": 4}
    items = manifest(output)
    assert [item["method"] for item in items] == ["strokes"] * 4
    for item, style in zip(items, [tanguy, starry] * 2, strict=True):
        assert item["files"]["pair"]["path"] == f"styles/{style.name}/val/{item['id']}.png"
        photo, painted = np.hsplit(picture(output, item, "pair"), 2)
        assert np.array_equal(painted, stylize(photo, style, seed=item["seed"]))
    assert len(list((output / "styles").rglob("*.*"))) == 4


def test_scenes_need_no_face_unless_one_is_asked_for(given, starry, tmp_path):
    save(tmp_path / "in/hills.png", np.dstack([terrain(200, 100), np.tri(100, 200, 150, np.uint8) * 255]))
    options = {"method": "texture", "size": (64, 64), "format": "jpg"}
    assert stylize_dataset(tmp_path / "in", tmp_path / "any", starry, **options) == {"kept": 1}
    (item,) = manifest(tmp_path / "any")
    assert (item["method"], item["files"]["painted"]["path"][-4:]) == ("texture", ".jpg")
    photo = picture(tmp_path / "any", item, "photo")
    assert (photo.shape, photo[1, -2].min() > 245) == ((32, 64, 3), True)  # what was transparent is white
    counts = stylize_dataset(tmp_path / "in", tmp_path / "faces", starry, min_face=1, **options)
    assert counts == {"kept": 0, "no-face": 1}


@pytest.mark.parametrize(
    ("options", "status", "detail"),
    [
        ({"align": True, "min_face": 200}, "small-face", r"the face is \d+ pixels high, under 200"),
        (
            {"method": "facestyle"},
            "small-face",
            r"the face is [23]\d pixels high, under 64",
        ),  # as it is saved, not as it came
        ({"align": True, "min_likeness": 0.999}, "poor-match", r"the likeness is 0\.\d+, under 0.999"),
        ({"align": True, "max_face_offset": 0.001}, "poor-match", r"the face offset is 0\.\d+, over 0.001"),
    ],
)
def test_what_falls_short_is_set_aside_with_its_reason_and_a_preview(given, tanguy, tmp_path, options, status, detail):
    save(tmp_path / "in/a.png", portrait())
    counts = stylize_dataset(tmp_path / "in", tmp_path / "out", tanguy, size=(96, 96), **options)
    (item,) = manifest(tmp_path / "out")
    assert counts == {"kept": 0, status: 1}
    assert re.fullmatch(detail, item["detail"])
    assert [name for name in contents(tmp_path / "out") if "." in name and "/" in name] == [
        f"set-aside/{status}/{item['id']}.jpg"
    ]


@pytest.mark.parametrize("zoom", [1, 0.4])  # a face to judge by, and one that is too small for that
def test_people_are_judged_without_the_wall_that_a_method_may_replace(zoom):
    photo = cv2.resize(portrait(), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    scene, other = Perception().see(photo), terrain(*photo.shape[1::-1])
    is_wall = cv2.resize(scene.shares, photo.shape[1::-1])[..., [Part.BACKGROUND]] > 127
    assert scores.scores_of(scene, np.where(is_wall, other, photo), None)["likeness"] > 0.95
    assert scores.scores_of(scene, np.where(is_wall, photo, other), None)["likeness"] < 0.3


@pytest.mark.parametrize("region", ["face", "person"])
def test_a_dataset_sets_aside_a_picture_with_nobody_in_it(given, starry, tmp_path, region):
    save(tmp_path / "in/her.png", portrait())
    save(tmp_path / "in/hills.png", terrain(160, 120))
    stylize_dataset(tmp_path / "in", tmp_path / "out", starry, region=region)
    assert [item["status"] for item in manifest(tmp_path / "out")] == ["kept", "no-face"]


def test_scenery_is_judged_as_a_whole():
    scene = Perception().see(terrain(200, 100))
    half = np.hstack([scene.image[:, :100], terrain(100, 100, seed=1)])
    assert scores.scores_of(scene, half, None)["likeness"] == pytest.approx(0.5, abs=0.15)


def test_portraits_before_a_bare_wall_are_kept(given, media, starry, tmp_path):
    assert stylize_dataset(media / "failing/studio_portraits", tmp_path / "out", starry) == {"kept": 6}


def test_the_scores_tell_a_faithful_painting_from_a_displaced_or_faceless_one():
    photo = portrait()
    (face,) = faces_in(photo)
    toned, displaced = (photo * (0.5, 0.4, 0.7) + 60).astype(np.uint8), shifted(photo, 0, 0.1 * face.size)
    assert scores.likeness(photo, toned, face) > 0.95
    assert scores.likeness(photo, displaced, face) < 0.4
    assert scores.likeness(photo, np.zeros_like(photo), None) == 0
    assert scores.face_offset(toned, face) < 0.03
    assert scores.face_offset(displaced, face) > 0.1
    assert scores.face_offset(terrain(272, 320), face) == scores.LOST


@pytest.mark.parametrize(("angle", "scale"), [(0, 1), (25, 0.8), (-15, 3)])
def test_a_face_is_aligned_to_the_same_place_however_it_was_turned_and_scaled(angle, scale):
    matrix = cv2.getRotationMatrix2D((136, 130), angle, 1)
    turned = cv2.resize(cv2.warpAffine(portrait(), matrix, (272, 320)), None, fx=scale, fy=scale)
    crop, padding = aligned(turned, faces_in(turned)[0], (200, 200))
    points = named_points(faces_of(Perception().see(crop))[0])
    assert padding < 0.05
    assert np.allclose([points["left_eye"], points["right_eye"]], [(76, 95), (123, 95)], atol=3)


def test_what_lies_beyond_the_photograph_is_measured_and_has_no_detail():
    crop, padding = aligned(terrain(400, 400), usual_face().moved(0, 200), (160, 160))
    assert padding == pytest.approx(0.5, abs=0.01)
    assert np.abs(np.diff(crop[:, :60].astype(int), axis=1)).max() <= 1


@pytest.mark.parametrize(("fps", "frames"), [(1, [0, 10, 20]), (4, [0, 3, 5, 8, 10, 13, 15, 18, 20]), (50, range(21))])
def test_a_video_is_sampled_at_the_rate_and_no_frame_twice(tmp_path, fps, frames):
    film(tmp_path / "ramp.mkv", [np.full((32, 32, 3), 10 * number, np.uint8) for number in range(21)], 10)
    samples = list(samples_of(tmp_path / "ramp.mkv", fps, pytest.fail))
    assert [(each.frame, each.time, round(each.image.mean() / 10)) for each in samples] == [
        (frame, frame / 10, frame) for frame in frames
    ]
    assert [each.last for each in samples].index(True) + 1 == len(samples)
    assert expected_samples(tmp_path / "ramp.mkv", fps) == len(samples)


def test_splits_have_the_shares_asked_for():
    counts = Counter(split_of(str(number), [0.7, 0, 0.3]) for number in range(4000))
    assert counts == pytest.approx({"train": 2800, "test": 1200}, abs=100)


def test_ids_differ_on_any_file_system():
    names = ["a.jpg", "a.png", "A.jpg", "b/a.jpg", "写真.jpg", "肖像.jpg", "con.jpg", "x" * 250 + ".jpg"]
    ids = [id_of(name, None) for name in names]
    assert len(set(ids)) == len(names)
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9-]{17,48}", each) for each in ids)


@posix_only
def test_links_are_followed_but_not_in_circles_and_pipes_and_datasets_are_passed_over(tmp_path, reference):
    save(tmp_path / "elsewhere/far.png", terrain(8, 8))
    save(tmp_path / "in/near.png", terrain(8, 8))
    links = {"linked": "../elsewhere", "up": "..", "here": ".", "made": reference, "broken.jpg": "nothing"}
    for name, target in links.items():
        (tmp_path / "in" / name).symlink_to(target)
    os.mkfifo(tmp_path / "in/pipe.jpg")
    names = sorted(source.name for source in sources_in(tmp_path / "in", pytest.fail))
    assert names == ["broken.jpg", "linked/far.png", "near.png"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_holds_the_counts_and_its_own_pictures_with_the_worst_first(reference):
    page = Page(reference / "report.html")
    assert "6 of 9 pairs kept (66.7%)" in page.texts
    assert page.texts[page.texts.index("Damaged, or not a picture") + 1] == "2"
    links = [value for _, attributes in page.tags for name, value in attributes.items() if name in ("src", "href")]
    assert len(links) == 6 + 6 + 1
    assert all(link.startswith("data:image/jpeg;base64,/9j/") for link in links)
    worst = re.findall(r"likeness (0\.\d+)", "".join(page.texts[page.texts.index("Worst pairs") :]))
    assert list(map(float, worst)) == sorted(
        item["scores"]["likeness"] for item in manifest(reference) if item["method"]
    )


@posix_only
def test_odd_file_names_stay_text_in_the_report_and_the_manifest(given, tanguy, tmp_path):
    names = ['<img src=x onerror="f()"><script>.png', "two\nlines &amp; {braces}.png"]
    (tmp_path / "in").mkdir()
    for name in names:
        (tmp_path / "in" / name).write_text("text")
    if sys.platform == "linux":  # macOS allows only UTF-8
        (tmp_path / "in" / os.fsdecode(b"caf\xe9.png")).touch()
        names.append(r"caf\xe9.png")
    stylize_dataset(tmp_path / "in", tmp_path / "out", tanguy)
    page = Page(tmp_path / "out/report.html")
    assert {item["source"] for item in manifest(tmp_path / "out")} == set(names) <= set(page.texts)
    assert not {"img", "script"} & {tag for tag, _ in page.tags}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"folder": "absent"}, "absent: no such folder"),
        ({"folder": "full"}, "full: has no photographs or videos in it"),
        ({"folder": "in/a.png"}, "a.png: cannot be read as a folder"),
        ({"output": "in"}, "in: holds the photographs"),
        ({"output": "full"}, "full: holds other files"),
        ({"output": "full/mine.txt"}, "mine.txt: is a file, not a folder"),
        ({"style": []}, "no painting was given"),
        ({"style": ["harvest", "harvest"]}, "harvest: the same painting was given twice"),
        ({"method": "facestyle"}, "no face was found in the painting"),
        ({"save": ["guides"]}, "no face was found in the painting"),
        ({"save": ["depth"]}, "what to save must be one of guides, masks, landmarks, not 'depth'"),
        ({"size": 512}, "size must be a width and a height"),
        ({"split": (0, 0, 0)}, "at least one share"),
        ({"split": (80, 20)}, "split must be three shares"),
        ({"fps": float("nan")}, "fps must be a number"),
        ({"workers": 0}, "workers must be a whole number"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "either workers or a scheduler"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(starry, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "in/a.png", terrain(8, 8))
    (tmp_path / "full").mkdir()
    (tmp_path / "full/mine.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(StylecamError, match=message):
        stylize_dataset(**{"folder": "in", "output": "out", "style": starry} | options)
    assert contents(tmp_path) == before


def test_the_command_passes_on_a_method_s_own_options_and_sums_up(given, tmp_path, monkeypatch, capsys):
    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(f"dataset in --style pere-tanguy --align --size 96x96 {line}".split())
        return stop.value.code, capsys.readouterr().err.splitlines()[-1].replace(os.sep, "/")

    monkeypatch.chdir(tmp_path)
    save(tmp_path / "in/a.png", portrait())
    (tmp_path / "in/b.png").touch()
    line = "-o in/out --method facestyle --retouch 0.5 --split 0,0,1"
    assert run(line) == (0, "stylecam: 1 of 2 pairs kept (set aside: 1 damaged); see in/out/report.html")
    assert run(line)[1].endswith("; 2 were done before; see in/out/report.html")
    item = manifest(tmp_path / "in/out")[0]
    assert (item["settings"]["retouch"], item["split"]) == (0.5, "test")
    photo, painted = (picture(tmp_path / "in/out", item, role) for role in ("photo", "painted"))
    assert 0.5 < difference(painted, stylize(photo, "pere-tanguy", method="facestyle", seed=item["seed"])) < 10
    assert run("-o none --min-face 900")[0] == 1
    assert run("-o out --split 80/20")[1].endswith("'80/20' is not three shares such as 80,10,10")


def test_choices_are_taken_in_any_letter_case():
    chosen = DatasetSettings(layout="Pix2Pix", format="JPG", save=["MASKS", "Guides"])
    assert chosen == DatasetSettings(layout="pix2pix", format="jpg", save=("masks", "guides"))
    with pytest.raises(StylecamError, match="not 'GIF'"):
        DatasetSettings(format="GIF")
