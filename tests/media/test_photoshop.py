import struct

import numpy as np
import PIL.Image
import pytest
from psd_tools import PSDImage
from psd_tools.constants import Resource

from stylecam import StylecamError
from stylecam.media.images import read_image, read_image_with_alpha
from tests.pictures import difference, terrain

PICTURE = terrain(24, 16)
RAMP = np.tile(np.linspace(64, 255, 24).astype(np.uint8), (16, 1))
OTHER = RAMP[:, ::-1]


def written(path, planes, *, mode=3, identifiers=(), size=None):
    """By Adobe's specification, with no layers. An extra channel's identifier is 0 if it is the opacity."""
    listed = struct.pack(f">{len(identifiers)}I", *identifiers)
    resources = b"8BIM" + struct.pack(">HHI", 1053, 0, len(listed)) + listed if identifiers else b""
    head = struct.pack(">4sH6xHIIHH", b"8BPS", 1, len(planes), *(size or planes[0].shape), 8 * planes[0].itemsize, mode)
    sections = struct.pack(">II", 0, len(resources)) + resources + struct.pack(">IH", 0, 0)
    path.write_bytes(head + sections + b"".join(each.tobytes() for each in planes))
    return path


def without_merged_copy(document, path):
    """As Photoshop saves it without "Maximize Compatibility": the merged copy is white, and marked as no real one."""
    document.save(path)
    record = PSDImage.open(path).low_level
    record.image_resources.get_data(Resource.VERSION_INFO).has_composite = False
    record.image_data.set_data([b"\xff" * document.width * document.height] * record.header.channels, record.header)
    with path.open("wb") as file:
        record.write(file)
    return path


@pytest.mark.parametrize("selections", [0, 1])
def test_transparent_paint_keeps_its_own_colours_beside_any_saved_selection(tmp_path, selections):
    on_white = np.rint(255 - (255 - PICTURE) * (RAMP[..., None] / 255)).astype(np.uint8)
    planes = [*on_white.transpose(2, 0, 1), RAMP, *[OTHER] * selections]
    image, alpha = read_image_with_alpha(written(tmp_path / "a.psd", planes, identifiers=[0, *[5] * selections]))
    assert np.abs(image.astype(int) - PICTURE).max() <= 3
    assert np.array_equal(alpha, RAMP)


@pytest.mark.parametrize("selections", [1, 2])
def test_a_saved_selection_is_neither_colour_nor_opacity(tmp_path, selections):
    planes = [*PICTURE.transpose(2, 0, 1), *[RAMP] * selections]
    image, alpha = read_image_with_alpha(written(tmp_path / "a.psd", planes, identifiers=[3, 4][:selections]))
    assert (np.array_equal(image, PICTURE), alpha) == (True, None)


def test_sixteen_bits_are_scaled_and_thirty_two_are_linear_light(tmp_path):
    values = PICTURE.transpose(2, 0, 1) / 255
    light = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    for planes in (np.rint(values * 65535).astype(">u2"), light.astype(">f4")):
        assert np.array_equal(read_image(written(tmp_path / "a.psd", planes)), PICTURE)


def test_without_a_merged_copy_the_visible_layers_are_merged(tmp_path):
    document = PSDImage.new("RGB", (24, 16))
    document.create_pixel_layer(PIL.Image.fromarray(PICTURE))
    document.create_pixel_layer(PIL.Image.new("RGB", (4, 16), "red"), left=20)
    document.create_pixel_layer(PIL.Image.new("RGB", (24, 16), "blue")).visible = False
    expected = np.hstack([PICTURE[:, :20], np.full((16, 4, 3), (255, 0, 0), np.uint8)])
    assert difference(read_image(without_merged_copy(document, tmp_path / "a.psd")), expected) < 0.5


def test_what_only_photoshop_can_draw_is_refused_and_not_left_out(media, tmp_path):
    with pytest.raises(StylecamError, match=r'a.psd: has .* a fill .* with "Maximize Compatibility"'):
        read_image(without_merged_copy(PSDImage.open(media / "psd/4x4_8bit_rgba.psd"), tmp_path / "a.psd"))


def test_bad_files_are_named(tmp_path):
    planes, path = PICTURE.transpose(2, 0, 1), tmp_path / "a.psd"
    for content, words in (
        (written(path, planes).read_bytes()[:-50], "damaged or cut short"),
        (written(path, planes, size=(30_000, 30_000)).read_bytes(), "too large"),
        (written(path, planes, mode=7).read_bytes(), "multichannel"),
    ):
        path.write_bytes(content)
        with pytest.raises(StylecamError, match=words):
            read_image(path)


def test_photoshops_own_files_look_like_their_thumbnails(media):
    for name, is_transparent in {"gray0": True, "transparentbg": True, "semi-transparent-layers": False}.items():
        image, alpha = read_image_with_alpha(path := media / f"psd/{name}.psd")
        assert (alpha is not None) == is_transparent
        on_white = image if alpha is None else 255 - (255 - image) * (alpha[..., None] / 255)
        assert on_white.mean((0, 1)) == pytest.approx(np.array(PSDImage.open(path).thumbnail()).mean((0, 1)), abs=3)
    assert difference(*(read_image(media / f"psd/4x4_{each}.psd") for each in ("16bit_rgb", "8bit_rgba"))) < 2
