import numpy as np
import pytest

from stylecam import StylecamError
from stylecam.media.clips import pictures_in
from stylecam.media.images import read_image, write_image
from tests.media.footage import layered
from tests.pictures import terrain


@pytest.mark.parametrize(("name", "kind"), [("me.kra", "application/x-krita"), ("me.ora", "image/openraster")])
def test_a_painting_programs_own_file_gives_its_merged_layers(name, kind, tmp_path):
    (tmp_path / name).write_bytes(layered(terrain(60, 40), kind))
    assert np.array_equal(read_image(tmp_path / name), terrain(60, 40))


def test_one_that_lies_beside_its_export_is_no_second_keyframe(tmp_path):
    (tmp_path / "0.kra").write_bytes(layered(terrain(60, 40)))
    write_image(tmp_path / "0.png", terrain(60, 40))
    assert pictures_in(tmp_path) == [tmp_path / "0.png"]


def test_one_that_is_cut_short_or_has_no_picture_is_refused(tmp_path):
    whole = layered(terrain(60, 40))
    for content, words in (
        (whole[:-40], "cut short"),
        (whole.replace(b"mergedimage", b"otherthings"), "not a picture"),
    ):
        (tmp_path / "me.kra").write_bytes(content)
        with pytest.raises(StylecamError, match=words):
            read_image(tmp_path / "me.kra")
