import errno
import os
from pathlib import Path

import pytest

from stylecam.errors import StylecamError
from stylecam.media.files import check_writable, move, replacing, unused_path


def test_an_input_is_recognised_under_another_name(tmp_path):
    (tmp_path / "in.mp4").write_text("footage")
    os.link(tmp_path / "in.mp4", tmp_path / "out.mp4")
    with pytest.raises(StylecamError, match="also an input"):
        check_writable(tmp_path / "out.mp4", [tmp_path / "missing", tmp_path / "in.mp4"])


def test_checking_an_output_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "out.mp4")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_private_file_stays_private_when_it_is_replaced(tmp_path):
    (tmp_path / "a").touch(0o600)
    with replacing(tmp_path / "a") as draft:
        draft.write_text("new")
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o600


def test_a_file_is_moved_onto_another_disk(tmp_path, monkeypatch):
    def within_a_folder(file, path):
        if file.parent != path.parent:
            raise OSError(errno.EXDEV, "another disk")
        os.replace(file, path)  # noqa: PTH105

    (tmp_path / "disk").mkdir()
    (tmp_path / "a").write_text("frame")
    monkeypatch.setattr(Path, "replace", within_a_folder)
    move(tmp_path / "a", tmp_path / "disk" / "a")
    assert [(path.parent.name, path.read_text()) for path in tmp_path.rglob("*") if path.is_file()] == [
        ("disk", "frame")
    ]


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
