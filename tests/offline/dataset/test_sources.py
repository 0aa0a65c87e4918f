import PIL.Image
import pytest

from stylecam import stylize_dataset
from stylecam.media.images import read_image
from stylecam.offline.dataset.sources import sources_in
from tests.media.footage import make_counting_video
from tests.pictures import terrain

PICTURE = PIL.Image.fromarray(terrain(64, 48))


@pytest.mark.parametrize("ending", ["mpo", "apng", "j2k", "jpf", "pnm", "dib", "qoi", "pcx"])
def test_a_picture_with_a_rarer_ending_is_found_and_read(tmp_path, ending):
    PICTURE.save(tmp_path / f"a.{ending}")
    assert [read_image(each.path).shape for each in sources_in(tmp_path, pytest.fail)] == [(48, 64, 3)]


def test_what_is_not_used_is_counted_in_a_notice(tmp_path, starry):
    (folder := tmp_path / "in").mkdir()
    PICTURE.save(folder / "a.MPO", save_all=True, append_images=[PICTURE])
    make_counting_video(folder / "b.ts", 25)
    for name in ("a.txt", "b.TXT", "c.cr2", "README", ".DS_Store"):
        (folder / name).write_text("words")
    with pytest.warns(UserWarning, match="passed over") as notices:
        counts = stylize_dataset(folder, folder / "pairs", starry, method="quilt", min_likeness=-1, workers=1)
    assert counts == {"kept": 2}
    assert str(notices.pop(UserWarning).message).endswith(
        "5 files not taken for photographs or videos (2 .txt, 1 .cr2, 1 hidden or the system's, 1 with no ending)"
    )
