import json

import pytest

from stylecam import Style
from stylecam.engine.settings import Settings
from stylecam.media.images import read_image, write_image
from stylecam.methods.table import AUTO
from stylecam.offline.dataset.recipe import Recipe, _digest_of_paintings
from stylecam.offline.dataset.settings import DatasetSettings
from tests.media.footage import make_video, read_video
from tests.methods.paint_over.drawings import dotted, face_in, leak
from tests.pictures import difference, portrait, shifted, terrain
from tests.realtime.drivers import Driver

PAIR = "--style negative.png --painted-from me.png"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "faces").mkdir()
    pictures = {"me.png": portrait(), "negative.png": 255 - portrait(), "faces/moved.png": shifted(portrait(), 12, 5)}
    for name, picture in (pictures | {"wide.png": terrain(320, 200)}).items():
        write_image(tmp_path / name, picture)
    make_video(tmp_path / "talk.mp4", [shifted(portrait(), 3 * step, 0) for step in range(5)])


def test_a_still_is_painted_by_it(stylecam):
    assert stylecam(f"image faces/moved.png {PAIR} -o out.png").said == [
        "stylecam: using paint-over: the painting was made over a photograph"
    ]
    assert difference(read_image("out.png"), 255 - read_image("faces/moved.png")) < 2


@pytest.mark.parametrize("command", ["video talk.mp4 -o", "live --source talk.mp4 --every-frame --no-window --record"])
def test_every_frame_of_a_clip_is_painted_by_it(command, stylecam):
    assert stylecam(f"{command} out.mp4 {PAIR}").status == 0
    pairs = list(zip(read_video("out.mp4"), read_video("talk.mp4"), strict=True))
    assert max(difference(out, 255 - frame) for (_, out), (_, frame) in pairs) < 6


def test_a_video_of_scenery_is_painted_frame_by_frame_too(stylecam, tmp_path):
    make_video(tmp_path / "pan.mp4", [shifted(terrain(320, 200), 3 * step, 0) for step in range(3)])
    write_image("negative.png", 255 - terrain(320, 200))
    assert "on every frame" in stylecam("video pan.mp4 --style negative.png --painted-from wide.png -o out.mp4").said[0]


def test_a_dataset_is_painted_by_it_and_knows_its_photograph(stylecam, tmp_path):
    command = "dataset faces --style negative.png -o pairs --workers 1 --format png --painted-from"
    write_image("faces/nobody.png", terrain(320, 200))
    assert "1 of 2 pairs kept (set aside: 1 no-face)" in stylecam(f"{command} me.png").said[-1]
    assert json.loads((tmp_path / "pairs/manifest.jsonl").read_text().splitlines()[0])["method"] == "paint-over"
    assert difference(read_image(next(tmp_path.glob("pairs/*/painted/*"))), 255 - read_image("faces/moved.png")) < 2
    assert "another painting named negative" in stylecam(f"{command} faces/moved.png").said[-1]


@pytest.mark.parametrize("command", ["image me.png -o out.png", "live --source talk.mp4 --frames 1 --record out.mp4"])
def test_a_drawing_with_nothing_of_its_photograph_is_painted_with_a_word_of_doubt(command, stylecam):
    write_image("abstract.png", terrain(272, 320))
    result = stylecam(f"{command} --style abstract.png --painted-from me.png")
    assert result.status == 0
    assert "unless it is abstract, that is the wrong photograph" in result.said[0]


@pytest.mark.parametrize(
    ("options", "is_bare"),
    [
        ("", True),
        ("--unpainted paint", False),
        ("--virtual-camera", False),
        ("--virtual-camera --unpainted photograph", True),
    ],
)
def test_what_is_left_bare_is_painted_for_a_call_unless_the_photograph_is_asked_for(
    options, is_bare, stylecam, monkeypatch
):
    Driver(monkeypatch)
    write_image("dotted.png", dotted(portrait(), face_in(portrait())))
    line = "live --source talk.mp4 --style dotted.png --painted-from me.png --every-frame --no-window --record out.mp4"
    assert stylecam(f"{line} {options}").status == 0
    leaks = [
        leak(out, frame) for (_, out), (_, frame) in zip(read_video("out.mp4"), read_video("talk.mp4"), strict=True)
    ]
    assert min(leaks) > 0.9 if is_bare else max(leaks) < 0.3


def test_a_limit_to_the_likeness_that_is_asked_for_still_holds():
    recipe = Recipe.of(
        [Style("negative.png", painted_from="me.png")], AUTO, Settings(), DatasetSettings(min_likeness=0.5)
    )
    limits = recipe.limits_for("negative")
    assert (limits.min_likeness, limits.max_face_offset) == (0.5, 1)


@pytest.mark.parametrize("painting", [lambda: "negative.png", lambda: portrait() // 2])
def test_arrays_count_in_what_a_dataset_knows_a_pair_by(painting, stylecam):
    photographs = "me.png", portrait(), shifted(portrait(), 1, 0), None
    styles = [Style(painting(), painted_from=each) for each in photographs] + [
        Style(255 - portrait(), painted_from="me.png")
    ]
    assert len({_digest_of_paintings([style]) for style in styles}) == 5


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (
            "image me.png --style negative.png --painted-from wide.png -o out.png",
            "wide.png is 320x200 but negative.png is 272x320",
        ),
        ("live --source talk.mp4 --style negative.png --painted-from wide.png", "wide.png is 320x200"),
        ("image me.png --style negative.png --painted-from gone.png -o out.png", "gone.png: no such file"),
        (f"image faces/moved.png {PAIR} -o me.png", "me.png"),
        (f"image me.png {PAIR} --painted-from me.png -o out.png", "one for each --style"),
        (f"image me.png {PAIR} --method texture -o out.png", "has no use for the photograph"),
        ("image faces/moved.png --style me.png --painted-from me.png -o out.png", "me.png are the same picture"),
        ("live --source talk.mp4 --style me.png --painted-from me.png", "the same picture"),
        ("live --source talk.mp4 --painted-from me.png", "needs a --style"),
        ("video talk.mp4 --keyframes faces --painted-from me.png -o out.mp4", "needs a --style"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(command, words, stylecam, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    result = stylecam(command)
    assert result.status != 0
    assert words in " ".join(result.said)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
