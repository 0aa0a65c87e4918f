"""A video job that commit 4c42e1e left just short of its end is begun again, and leaves nothing behind."""

import hashlib
import zipfile

import pytest

from stylecam import stylize_video
from tests.released.files import read_frames


@pytest.mark.filterwarnings("ignore:using")
@pytest.mark.parametrize("method", ["auto", "quilt", "texture"])
def test_its_work_folder_does_not_stand_in_the_way_of_a_whole_video(stored, method):
    folder = stored("video").resolve()
    clip, output = folder / "strip.mp4", folder / "painted.mp4"
    work = folder / f".stylecam-{hashlib.sha256(bytes(output)).hexdigest()[:12]}.work"
    with zipfile.ZipFile(folder / f"{method}.zip") as archive:
        archive.extractall(work)
    with pytest.warns(UserWarning, match="starts from the first frame"):
        stylize_video(clip, output, folder / "painting.jpg", method=method)
    assert read_frames(output).shape == read_frames(clip).shape
    assert not work.exists()
