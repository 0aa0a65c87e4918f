"""Painting some of a video's frames."""

import av
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import StylecamError, stylize_video
from stylecam.media.clip_writers import VideoWriter
from stylecam.media.clips import Clip
from stylecam.offline.video import job
from tests.media.footage import heard_beeps, make_video, read_video
from tests.media.test_tracks import MILLISECOND, SRT, cues, film  # noqa: F401
from tests.offline.video.test_video import load, save
from tests.pictures import difference, shifted, terrain

FRAMES = [shifted(terrain(256, 32), step, 0) for step in range(10)]


@pytest.fixture(scope="module")
def shot(tmp_path_factory):
    """Frames numbered from 101, three keyframes, a matte for each frame, and the whole result."""
    home = tmp_path_factory.mktemp("shot")
    footage = save(home / "in", dict(enumerate(FRAMES, 101)))
    options = {
        "keyframes": save(home / "keys", {102: 255 - FRAMES[1], 105: FRAMES[4] // 2, 108: 255 - FRAMES[7]}),
        "matte": save(home / "matte", [np.full((4, 4), 255 - 20 * step, np.uint8) for step in range(10)]),
    }
    stylize_video(footage, home / "whole", **options)
    return footage, options, load(home / "whole")


@pytest.mark.parametrize(("first", "last"), [(101, 101), (103, 104), (105, 105), (104, 109), (109, 110)])
def test_a_range_has_the_pixels_and_numbers_that_it_has_in_the_whole(shot, tmp_path, first, last):
    (footage, options, whole), reports = shot, []
    stylize_video(footage, tmp_path, frames=(first, last), progress=lambda *both: reports.append(both), **options)
    assert sorted(int(path.stem) for path in tmp_path.iterdir()) == list(range(first, last + 1))
    assert_array_equal(load(tmp_path), whole[first - 101 : last - 100])
    assert reports[0][0] == 0
    assert reports[-1][0] == reports[-1][1] < 10


def test_an_interrupted_range_goes_on(shot, tmp_path, monkeypatch):
    def stop(done, total):
        if done == total:
            raise KeyboardInterrupt

    footage, options, whole = shot
    monkeypatch.setattr(job, "_CHECKPOINT", 2)
    with pytest.raises(KeyboardInterrupt):
        stylize_video(footage, tmp_path / "out", frames=(103, 107), progress=stop, **options)
    with pytest.warns(UserWarning, match="going on from frame 5"):
        stylize_video(footage, tmp_path / "out", frames=(103, 107), **options)
    assert_array_equal(load(tmp_path / "out"), whole[2:7])


def test_an_excerpt_starts_at_zero_with_its_own_sound(tmp_path, starry):
    footage = make_video(tmp_path / "in.mp4", FRAMES, rate=5, beeps=[0.2, 0.9, 1.3, 1.6])
    stylize_video(footage, output := tmp_path / "out.mp4", starry, frames=(4, 6), strength=0)
    times, pictures = zip(*read_video(output), strict=True)
    assert_allclose(times, [0, 0.2, 0.4], atol=1e-3)
    assert np.argmin([difference(pictures[0], each) for each in FRAMES]) == 4
    assert heard_beeps(output) == pytest.approx([0.1, 0.5], abs=0.005)
    with av.open(output) as result:
        assert result.duration / av.time_base == pytest.approx(0.6, abs=0.03)


def test_an_excerpt_has_its_own_subtitles_and_chapters(film, tmp_path):  # noqa: F811
    spans = [(1, 5000, 5100, "One"), (2, 5100, 5600, "Two"), (3, 5600, 6000, "Three")]
    chapters = [
        {"id": n, "start": a, "end": b, "time_base": MILLISECOND, "metadata": {"title": t}} for n, a, b, t in spans
    ]
    clip = Clip(film((SRT, {}, 0), start=5, prepare=lambda container: container.set_chapters(chapters)))
    writer, frames = VideoWriter(clip, tmp_path / "out.mp4", tmp_path, pytest.fail), list(clip.frames(pytest.fail))
    first, stop = round(0.4 * clip.rate), round(0.7 * clip.rate)
    for index in range(first, stop):
        writer.write(index, frames[index].image, frames[index].time)
    writer.secure()
    writer.finish(stop, first)
    ((start, end, text),) = [cue for cue in cues(tmp_path / "out.mp4") if cue[2]]
    assert (start, end, text) == (pytest.approx(0.1, abs=0.03), pytest.approx(0.3, abs=0.03), "Two\nlines")
    with av.open(tmp_path / "out.mp4") as result:
        assert [each["metadata"]["title"] for each in result.chapters()] == ["Two", "Three"]


@pytest.mark.parametrize(
    ("frames", "cause"),
    [((0, 105), "no frame 0 in .* from 101 to 110"), ((105, 103), "comes before"), ("12", "first and the last")],
)
def test_a_range_that_is_not_in_the_footage_is_refused(shot, tmp_path, frames, cause):
    with pytest.raises(StylecamError, match=cause):
        stylize_video(shot[0], tmp_path / "out", frames=frames, **shot[1])
    assert not any(tmp_path.iterdir())
