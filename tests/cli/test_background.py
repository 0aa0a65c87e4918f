"""`--background` in the commands that write files. The engine's own tests say what each one shows."""

from pathlib import Path

import cv2
import numpy as np
import PIL.Image
import pytest

from stylecam import Painter, Style, StylecamError, stylize, stylize_dataset, stylize_video
from stylecam.arrays import grown
from stylecam.media.images import write_image
from stylecam.offline.video import job
from stylecam.style.backdrop import backdrop_of
from tests.cli.test_transparency import frames_in, save_frames
from tests.media.footage import make_video, read_video
from tests.methods.paint_over.drawings import RED, where
from tests.pictures import difference, frames_of, likeness, portrait, terrain

SIZE, GREEN, NAVY = (288, 192), (0, 255, 0), (0, 0, 128)
ROOM, FACE = np.s_[..., :, :30, :], np.s_[..., 70:100, 132:156, :]


def peopled():
    frame = terrain(480, 320)
    frame[:, 104:376] = portrait()
    return cv2.resize(frame, SIZE, interpolation=cv2.INTER_AREA)


def read(path):
    return np.array(PIL.Image.open(path))


def assert_cut_out(pixels):
    assert not pixels[ROOM].any()
    assert pixels[FACE][..., 3].min() == 255


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("me.png", peopled())
    write_image("beach.png", terrain(*SIZE, seed=5))


def test_a_still_has_the_room_by_default_and_a_painter_the_painting(starry):
    assert np.array_equal(stylize("me.png", starry), stylize("me.png", starry, background="room"))
    for painted in (Painter(starry).paint(peopled()), stylize("me.png", starry, background="painting")):
        assert np.array_equal(painted[ROOM], backdrop_of(starry, SIZE)[ROOM])


@pytest.mark.parametrize("method", ["strokes", "quilt", "wct"])
def test_a_picture_is_set_behind_any_method(stylecam, method):
    assert stylecam(f"image me.png --style harvest --method {method} --background beach.png -o out.png").status == 0
    assert np.array_equal(read("out.png")[ROOM], read("beach.png")[ROOM])
    assert difference(read("out.png")[FACE], read("beach.png")[FACE]) > 10


def test_a_transparent_still_has_alpha_where_it_can_and_green_where_it_cannot(stylecam):
    line = "image me.png --style harvest --method strokes --background transparent -o out"
    assert stylecam(f"{line}.png").said == []
    assert_cut_out(read("out.png"))
    assert "laid on green" in stylecam(f"{line}.jpg").said[0]
    assert np.abs(read("out.jpg")[ROOM].astype(int) - GREEN).max() < 4
    assert (stylize("me.png", "harvest", background="transparent")[ROOM] == GREEN).all()


def test_a_background_fills_what_the_source_left_transparent():
    alpha = np.full(SIZE[::-1], 255, np.uint8)
    alpha[170:] = 0
    write_image("bust.png", peopled(), alpha)
    assert (stylize("bust.png", "harvest", background="navy")[170:] == NAVY).all()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("image me.png --style harvest --background gren -o out.png", "not 'gren'"),
        ("image me.png --style harvest --background gone.jpg -o out.png", "gone.jpg: no such file"),
        ("image me.png --style harvest --background beach.png -o beach.png", "beach.png"),
        ("image beach.png --style harvest --background navy -o out.png", "no person was found"),
        ("video in --style harvest --background navy -o out.mp4", "no person was found"),
        ("video in --keyframes in --background painting -o out.mp4", "no painting to put behind them"),
        ("studio --background gone.jpg --folder studio --no-browser", "gone.jpg: no such file"),
    ],
)
def test_a_background_that_cannot_be_is_refused_and_nothing_is_written(stylecam, line, words):
    save_frames("in", [terrain(*SIZE)] * 2)
    before = {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}
    run = stylecam(line)
    assert (run.status, words in run.said[-1]) == (1, True)
    assert {path: path.is_file() and path.read_bytes() for path in Path().iterdir()} == before


def test_a_video_is_transparent_in_frames_and_green_in_an_mp4(stylecam):
    save_frames("in", [peopled()] * 2)
    line = "video in --style harvest --method strokes --background transparent -o out"
    assert stylecam(line).said == []
    assert_cut_out(frames_in("out"))
    assert "laid on green" in stylecam(f"{line}.mp4").said[0]
    assert np.abs(read_video("out.mp4")[1][1][ROOM].astype(int) - GREEN).max() < 6


def test_a_videos_room_is_scenery_until_somebody_comes_and_stays_hidden_when_it_is_resumed(starry, monkeypatch):
    def interrupt(done, total):
        if done >= 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(job, "_CHECKPOINT", 2)
    rooms = [terrain(*SIZE, seed=seed) for seed in (1, 2)]
    save_frames("in", [rooms[0], peopled(), *[rooms[1]] * 5])
    with pytest.raises(KeyboardInterrupt):
        stylize_video("in", "out", starry, method="strokes", background="painting", progress=interrupt)
    with pytest.warns(UserWarning, match="going on from frame"):
        stylize_video("in", "out", starry, method="strokes", background="painting")
    assert likeness(frames_in("out")[0], rooms[0]) > 0.6
    assert (frames_in("out")[2:] == backdrop_of(starry, SIZE)).all()


def test_a_hat_that_was_painted_on_stays_before_a_backdrop_and_the_wall_around_it_does_not():
    photograph = np.vstack([terrain(288, 64, seed=4), peopled()])
    painting = cv2.fillPoly(photograph.copy(), [np.int32([(120, 90), (168, 90), (144, 16)])], RED)
    style, hat = Style(painting, painted_from=photograph), where(painting[:56], RED)
    save_frames("in", [photograph] * 2)
    stylize_video("in", "out", style, background="navy")
    live, still = Painter(style, background="navy").paint(photograph), stylize(photograph, style, background="navy")
    for painted in (live, still, frames_in("out")[1]):
        assert where(painted[:56], RED)[hat].mean() > 0.9
        assert (painted[:56][~grown(hat, 2)] == NAVY).all()


def test_live_records_a_colour_from_the_first_frame(stylecam):
    make_video("empty.mp4", [terrain(*SIZE)] * 2)
    assert stylecam("live --source empty.mp4 --background navy --every-frame --no-window --record out.mp4").status == 0
    assert all(np.abs(image.astype(int) - NAVY).max() < 6 for _, image in read_video("out.mp4"))


@pytest.mark.parametrize("method", ["strokes", "split-match"])
def test_a_videos_black_bars_stay_black(media, starry, method):
    save_frames("in", frames_of(media / "failing" / "black_bars.mp4", 320, 3))
    stylize_video("in", "out", starry, method=method)
    painted, seen = frames_in("out"), frames_in("in")
    assert np.delete(painted, np.s_[88:232], axis=2).max() <= np.delete(seen, np.s_[88:232], axis=2).max() < 16
    assert difference(painted[:, :, 100:220], seen[:, :, 100:220]) > 10


@pytest.mark.parametrize("layout", ["pix2pix", None])
def test_a_datasets_painted_pictures_are_transparent_and_one_of_nobody_is_set_aside(layout):
    save_frames("in", [peopled(), terrain(*SIZE)])
    options = {"layout": layout} if layout else {}
    counts = stylize_dataset("in", "out", "harvest", background="transparent", workers=1, **options)
    assert counts == {"kept": 1, "no-face": 1}
    (path,) = (each for each in Path("out").rglob("*.png") if "photo" not in each.parts)
    assert_cut_out(read(path)[:, -SIZE[0] :])


def test_a_dataset_knows_its_picture_by_its_pixels():
    save_frames("in", [peopled()])
    stylize_dataset("in", "out", "harvest", background="beach.png", workers=1)
    assert "beach" not in Path("out/dataset.json").read_text()
    assert stylize_dataset("in", "out", "harvest", background=Path("beach.png").rename("moved.png"), workers=1)
    for other in ("me.png", "auto"):
        with pytest.raises(StylecamError, match="background"):
            stylize_dataset("in", "out", "harvest", background=other, workers=1)
