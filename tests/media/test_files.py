import os

import pytest

from stylecam.errors import StylecamError
from stylecam.media.files import check_writable, replacing, unused_path


def test_an_input_is_recognised_under_another_name(tmp_path):
    (tmp_path / "in.mp4").write_text("footage")
    os.link(tmp_path / "in.mp4", tmp_path / "out.mp4")
    with pytest.raises(StylecamError, match="also an input"):
        check_writable(tmp_path / "out.mp4", [tmp_path / "missing", tmp_path / "in.mp4"])


def test_checking_an_output_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "out.mp4")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() == 0, reason="needs permissions that are enforced")
def test_a_read_only_folder_is_refused(tmp_path):
    (tmp_path / "locked").mkdir(0o500)
    with pytest.raises(StylecamError, match="permission denied"):
        check_writable(tmp_path / "locked" / "out.mp4")


def test_writing_to_a_link_replaces_its_target(tmp_path):
    (tmp_path / "target").write_text("old")
    (tmp_path / "link").symlink_to("target")
    with replacing(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "target").read_text() == "new"


def test_an_unused_name_passes_over_those_taken(tmp_path):
    (tmp_path / "a.mp4").touch()
    (tmp_path / "a-2.mp4").touch()
    assert unused_path(tmp_path / "a.mp4") == tmp_path / "a-3.mp4"
