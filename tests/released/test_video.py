"""A video job that commit 4c42e1e left just short of its end is finished by the same call today."""

import hashlib
import os
import zipfile

import pytest

from stylecam import stylize_video
from tests.pictures import difference
from tests.released.files import read_frames

MODIFIED = 10**9  # a job knows its inputs by their names, sizes and times


@pytest.fixture
def finish(stored, recwarn):
    """Gives the frames that had been painted, those of the whole video, and the notices."""

    def job(method):
        folder = stored("video").resolve()
        clip, painting, output = folder / "strip.mp4", folder / "painting.jpg", folder / "painted.mp4"
        for path in (clip, painting):
            os.utime(path, (MODIFIED, MODIFIED))
        work = folder / f".stylecam-{hashlib.sha256(bytes(output)).hexdigest()[:12]}.work"
        with zipfile.ZipFile(folder / f"{method}.zip") as archive:
            archive.extractall(work)
        earlier = read_frames(work / "00000000.mp4")
        stylize_video(clip, output, painting, method=method)
        frames = read_frames(output)
        assert frames.shape == read_frames(clip).shape
        assert not work.exists()
        return earlier, frames, [str(each.message) for each in recwarn]

    return job


@pytest.mark.parametrize("method", ["quilt", "texture"])
def test_it_goes_on_where_it_stopped_with_the_same_paint(finish, method):
    earlier, frames, notices = finish(method)
    assert f"going on from frame {len(earlier)}" in notices
    assert difference(frames[: len(earlier)], earlier) == 0
    assert difference(frames[len(earlier)], earlier[-1]) < 1.5 * max(map(difference, earlier[1:], earlier[:-1]))


def test_it_begins_again_where_auto_now_picks_another_method_so_that_the_video_has_one_look(finish):
    earlier, frames, notices = finish("auto")
    assert not any("going on" in notice for notice in notices)
    assert difference(frames[0], earlier[0]) > 8
