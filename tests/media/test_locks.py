from contextlib import closing

import pytest

from stylecam.errors import StylecamError
from stylecam.media.locks import Lock


@pytest.mark.parametrize("left", [None, b"", b"anything " * 99])
def test_one_holder_at_a_time_whatever_was_left_in_the_file(tmp_path, left):
    path = tmp_path / "lock"
    if left is not None:
        path.write_bytes(left)
    with closing(Lock(path, tmp_path, "taken")), pytest.raises(StylecamError, match=f"{tmp_path.name}: taken"):
        Lock(path, tmp_path, "taken")
    Lock(path, tmp_path, "taken").close()
    assert [each.name for each in tmp_path.iterdir()] == ["lock"]


def test_a_lock_that_cannot_be_made_names_its_owner(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StylecamError, match=r"film\.mp4: "):
        Lock(tmp_path / "file" / "lock", tmp_path / "film.mp4", "taken")
