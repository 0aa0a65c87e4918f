"""EXR pictures hold linear light. The files are written here, byte by byte."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.images import read_image_with_alpha
from tests.pictures import terrain

PICTURE = terrain(37, 20)
LIGHT = np.where(PICTURE <= 10, PICTURE / 255 / 12.92, ((PICTURE / 255 + 0.055) / 1.055) ** 2.4)


def write_exr(path, channels, kind="<f2", stated=None):
    height, width = next(iter(channels.values())).shape
    listed = b"".join(name.encode() + struct.pack("<x4i", int(kind[2]) // 2, 0, 1, 1) for name in sorted(channels))
    window = struct.pack("<4i", 0, 0, *np.subtract(stated or (width, height), 1))
    attributes = {"channels\0chlist": listed + b"\0", "compression\0compression": b"\0", "lineOrder\0lineOrder": b"\0"}
    attributes |= {"dataWindow\0box2i": window, "displayWindow\0box2i": window}
    head = b"".join(name.encode() + struct.pack("<xi", len(value)) + value for name, value in attributes.items())
    head = b"v/1\x01\x02\0\0\0" + head + b"\0"
    rows = np.hstack([channels[name] for name in sorted(channels)]).astype(kind)
    lines = [struct.pack("<2i", y, row.nbytes) + row.tobytes() for y, row in enumerate(rows)]
    offsets = len(head) + 8 * height + len(lines[0]) * np.arange(height, dtype="<i8")
    path.write_bytes(head + offsets.tobytes() + b"".join(lines))
    return path


def rgb(light, layer=""):
    return {layer + name: light[..., index] for index, name in enumerate("RGB")}


@pytest.mark.parametrize("kind", ["<f2", "<f4"])
def test_light_comes_back_as_srgb_from_a_picture_a_folder_and_a_clip_of_one_frame(tmp_path, kind):
    path = write_exr(tmp_path / "0.exr", rgb(LIGHT), kind)
    image, alpha = read_image_with_alpha(path)
    assert alpha is None
    for each in (image, Clip(tmp_path).first_frame().image, Clip(path).first_frame().image):
        np.testing.assert_array_equal(each, PICTURE)


@pytest.mark.parametrize("is_grey", [False, True])
def test_colours_are_freed_of_their_opacity(tmp_path, is_grey):
    channels = {"Y": LIGHT[..., 0] / 4} if is_grey else rgb(LIGHT / 4)
    image, alpha = read_image_with_alpha(write_exr(tmp_path / "a.exr", channels | {"A": np.full((20, 37), 0.25)}))
    assert_allclose(image, PICTURE[..., [0, 0, 0]] if is_grey else PICTURE, atol=1)
    assert (alpha == 64).all()


def test_grey_light_out_of_range_is_clipped(tmp_path):
    path = write_exr(tmp_path / "a.exr", {"Y": np.array([[-1, np.nan, 0.18, 7, np.inf]])})
    assert read_image_with_alpha(path)[0][0].tolist() == [[level] * 3 for level in (0, 0, 118, 255, 255)]


def test_the_combined_pass_is_read_from_among_others(tmp_path):
    path = write_exr(tmp_path / "a.exr", rgb(1 - LIGHT, "View.AO.") | rgb(LIGHT, "View.Combined."))
    assert_allclose(read_image_with_alpha(path)[0], PICTURE, atol=1)


def test_a_file_that_is_cut_short_or_vast_is_refused(tmp_path):
    path = write_exr(tmp_path / "a.exr", rgb(LIGHT))
    path.write_bytes(path.read_bytes()[:-900])
    with pytest.raises(StylecamError, match=r"a\.exr: the EXR is damaged"):
        read_image_with_alpha(path)
    with pytest.raises(StylecamError, match="too large"):
        read_image_with_alpha(write_exr(path, rgb(LIGHT), stated=(20000, 20000)))
