"""Videos in which the light comes and goes are painted as they would be without that, and then show it."""

import numpy as np
import pytest

from stylecam import Painter, stylize_video
from stylecam.media.images import read_image, write_image
from stylecam.media.source import Frame
from stylecam.offline.video.lighting import Lighting
from stylecam.perception.stream import Perception
from stylecam.perception.thumbnail import Thumbnail
from tests.pictures import difference, likeness, portrait, shifted, terrain
from tests.transitions import BLACK, CHANGES, COUNT, FLASHES, falling, mixed, pan

pytestmark = pytest.mark.filterwarnings("error::UserWarning:stylecam")


@pytest.fixture(scope="module")
def painted(tmp_path_factory):
    def paint(frames, style=None, keys=None, **options):
        folder = tmp_path_factory.mktemp("clip")
        for name, pictures in (("in", dict(enumerate(frames))), ("keys", keys or {})):
            (folder / name).mkdir()
            for number, picture in pictures.items():
                write_image(folder / name / f"{number}.png", picture)
        stylize_video(folder / "in", folder / "out", style, keyframes=keys and folder / "keys", **options)
        return [read_image(path) for path in sorted((folder / "out").iterdir())]

    return paint


@pytest.fixture(scope="module", params=["quilt", "strokes"])
def steady(request, painted, starry):
    return request.param, painted(pan(), starry, method=request.param)


def colouring(picture):
    return np.concatenate([picture.mean(axis=(0, 1)), picture.std(axis=(0, 1))])


@pytest.mark.parametrize("change", CHANGES)
def test_after_a_change_it_looks_as_it_would_without_one(painted, starry, steady, change):
    method, wanted = steady
    frames = CHANGES[change]()
    result = painted(frames, starry, method=method)
    for number in (26, COUNT - 1):
        assert colouring(result[number]) == pytest.approx(colouring(wanted[number]), abs=8)
        assert likeness(result[number], frames[number]) > likeness(wanted[number], frames[number]) - 0.06
    if change != "dissolve":
        assert np.corrcoef([each.mean() for each in frames], [each.mean() for each in result])[0, 1] > 0.97


def test_a_fade_begins_and_ends_in_black(painted, starry):
    result = painted(mixed(pan(), BLACK, np.maximum(falling(2, 12), 1 - falling(30, 41))), starry)
    assert max(each.max() for each in (*result[:3], *result[-3:])) < 3
    assert result[7].mean() == pytest.approx(result[20].mean() / 2, rel=0.15)


@pytest.mark.parametrize("name", [*FLASHES, "lamp", "fade from black"])
def test_an_artists_one_key_is_carried_past_it(painted, name):
    frames, key = (FLASHES | CHANGES)[name](), 0 if name in FLASHES else 30
    result = painted(frames, keys={key: 255 - frames[key]})
    assert difference(result[key], 255 - frames[key]) < 1
    assert max(difference(result[number], 255 - frames[number]) for number in (key + 13, 24)) < 4


def test_a_key_that_was_painted_in_the_dark_is_shown_as_it_was_painted(painted):
    frames = CHANGES["lamp"]()
    result = painted(frames, keys={0: frames[0][..., ::-1]})
    assert difference(result[0], frames[0][..., ::-1]) < 1
    assert difference(result[20], frames[20][..., ::-1]) < 5


def test_the_paint_of_an_empty_scene_does_not_stay_on_somebody_who_comes_in(painted, tanguy):
    wall = np.full_like(portrait(), portrait()[5, 5])
    frames = [shifted(portrait(), max(0, 240 - 12 * number), 0) for number in range(26)]
    frames = [np.where(np.arange(wall.shape[1])[:, None] < 240 - 12 * n, wall, each) for n, each in enumerate(frames)]
    late, fresh, face = painted(frames, tanguy)[25], painted(frames[25:], tanguy)[0], np.s_[85:160, 100:175]
    assert likeness(late, fresh) > 0.9
    assert late[face].mean(axis=(0, 1)) == pytest.approx(fresh[face].mean(axis=(0, 1)), abs=12)


def test_a_video_of_somebody_is_painted_from_a_portrait_as_a_camera_is(painted, tanguy):
    frames, painter = [shifted(portrait(), step, 0) for step in range(6)], Painter(tanguy, background="room")
    painter._stream._perception = Perception(as_shot=True)  # only a camera's noise is averaged away
    assert difference(painted(frames, tanguy)[-1], [painter.paint(frame) for frame in frames][-1]) < 0.1


def lighting_of(frames, **options):
    return Lighting([Thumbnail.of(each) for each in frames], **options)


def evened(frames, first, **options):
    def frames_from(start):
        return (Frame(image, number, 0) for number, image in enumerate(frames) if number >= start)

    return list(lighting_of(frames, **options).evened(frames_from, first))


@pytest.mark.parametrize("name", CHANGES | FLASHES)
def test_a_resumed_job_is_given_the_same_frames(name):
    frames = (CHANGES | FLASHES)[name]()
    whole = evened(frames, 0, in_turn=True)
    assert [each.time for each in whole] == list(range(COUNT))
    for first in range(1, 24):
        for again, frame in zip(evened(frames, first, in_turn=True), whole[first:], strict=True):
            assert again.time == frame.time
            assert np.array_equal(again.image, frame.image)


def test_pans_cuts_and_blank_clips_are_left_alone():
    hills = terrain(900, 120)
    fast = [hills[:, left : left + 160].copy() for left in range(0, 700, 9)]
    for frames in (fast, pan() + pan(upside_down=True), [np.zeros((8, 8, 3), np.uint8)] * 5):
        assert all(each.image is frame for each, frame in zip(evened(frames, 0, in_turn=True), frames, strict=True))
