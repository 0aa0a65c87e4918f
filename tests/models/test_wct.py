"""Sets of WCT networks, whole and faulty."""

import shutil

import numpy as np
import pytest

from stylecam import StylecamError
from stylecam.models.wct import BUNDLED, LEVELS, WctNetworks, files_of


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(BUNDLED, tmp_path / "nets é")


def relabel(path, key, change):
    """In the file, a label's value follows its key, a tag and a length."""
    data = path.read_bytes()
    start = data.rindex(b"\n" + bytes([len(key)]) + key + b"\x12") + len(key) + 4
    path.write_bytes(data[:start] + change + data[start + len(change) :])


def test_the_bundled_set_is_under_15_mb_and_names_no_path():
    assert sum(path.stat().st_size for path in files_of(BUNDLED)) < 15e6
    assert not any(b".py" in path.read_bytes() and b"File " in path.read_bytes() for path in files_of(BUNDLED))


@pytest.mark.parametrize("level", LEVELS)
def test_each_level_takes_any_size_and_gives_it_back(level):
    networks, stride = WctNetworks(BUNDLED, 1), 2 ** (level - 1)
    for rows, columns in ((3, 11), (8, 5)):
        features = networks.encode(level, np.full((3, rows * stride, columns * stride), 0.5, np.float32))
        assert features.shape[1:] == (rows, columns)
        assert networks.decode(level, features).shape == (3, rows * stride, columns * stride)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: path.unlink(), "no such file"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "is damaged"),
        (lambda path: path.write_bytes(b""), "is damaged"),
        (lambda path: shutil.copy(path.with_name("decoder4.onnx"), path), "holds decoder4, not decoder3"),
        (lambda path: relabel(path, b"encoder", b"another"), "is from another set"),
        (lambda path: relabel(path, b"stylecam_wct", b"2"), "has format 2"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"stylecam_wct", b"someone_else")), "was not written"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(folder, damage, cause):
    damage(folder / "decoder3.onnx")
    with pytest.raises(StylecamError, match=f"decoder3.onnx: {cause}"):
        WctNetworks(folder, 1)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(StylecamError, match="nowhere: no such folder"):
        WctNetworks(tmp_path / "nowhere", 1)
