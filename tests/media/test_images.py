import struct
import warnings
import zlib

import numpy as np
import PIL.Image
import pytest
from PIL import ImageCms

from stylecam.errors import StylecamError
from stylecam.media import images
from stylecam.media.images import fit, read_image, read_image_with_alpha, write_image

QUARTERS = np.array([[[200, 40, 40], [40, 200, 40]], [[40, 40, 200], [220, 220, 60]]], np.uint8)
PICTURE = QUARTERS.repeat(16, 0).repeat(24, 1)
STORED = {  # for each EXIF orientation
    1: PICTURE,
    2: PICTURE[:, ::-1],
    3: PICTURE[::-1, ::-1],
    4: PICTURE[::-1],
    5: PICTURE.swapaxes(0, 1),
    6: np.rot90(PICTURE),
    7: PICTURE[::-1, ::-1].swapaxes(0, 1),
    8: np.rot90(PICTURE, -1),
}


def quarters(image):
    return image[image.shape[0] // 4 :: image.shape[0] // 2, image.shape[1] // 4 :: image.shape[1] // 2].astype(int)


@pytest.mark.parametrize(("orientation", "stored"), STORED.items())
def test_every_exif_orientation_is_turned_upright(tmp_path, orientation, stored):
    exif = PIL.Image.Exif()
    exif[0x0112] = orientation
    PIL.Image.fromarray(stored).save(tmp_path / "a.png", exif=exif)
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), PICTURE)


@pytest.mark.parametrize("suffix", [".png", ".JPG", ".webp", ".avif", ".heic", ".tiff", ".bmp"])
def test_each_format_is_written_and_read_back_whatever_its_name(tmp_path, suffix):
    path = tmp_path / f"été 絵 100%{suffix}"
    write_image(path, PICTURE)
    assert list(tmp_path.iterdir()) == [path]
    image = read_image(path.rename(tmp_path / "wrong.gif"))
    assert image.shape == PICTURE.shape
    np.testing.assert_allclose(quarters(image), QUARTERS, atol=4)


@pytest.mark.parametrize("mode", ["P", "CMYK"])
def test_palette_and_cmyk_give_the_same_colours(tmp_path, mode):
    PIL.Image.fromarray(PICTURE).convert(mode, palette=PIL.Image.Palette.ADAPTIVE).save(tmp_path / "a.tiff")
    np.testing.assert_array_equal(read_image(tmp_path / "a.tiff"), PICTURE)


def test_sixteen_bit_grey_is_scaled_not_clipped(tmp_path):
    PIL.Image.fromarray(np.array([[0, 100 * 257, 65535]], np.uint16)).save(tmp_path / "a.png")
    assert read_image(tmp_path / "a.png").tolist() == [[[0] * 3, [100] * 3, [255] * 3]]


def test_an_embedded_profile_is_applied(tmp_path):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    red_for_blue = srgb.replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ").replace(b"?XYZ", b"bXYZ")
    PIL.Image.fromarray(PICTURE).save(tmp_path / "a.png", icc_profile=red_for_blue)
    np.testing.assert_allclose(quarters(read_image(tmp_path / "a.png")), QUARTERS[..., ::-1], atol=1)


def test_a_damaged_profile_is_ignored(tmp_path):
    PIL.Image.fromarray(PICTURE).save(tmp_path / "a.png", icc_profile=b"nonsense")
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), PICTURE)


def test_transparency_survives_a_round_trip(tmp_path):
    alpha = np.tile(np.arange(48, dtype=np.uint8) * 5, (32, 1))
    write_image(tmp_path / "a.png", PICTURE, alpha)
    image, found = read_image_with_alpha(tmp_path / "a.png")
    np.testing.assert_array_equal(image, PICTURE)
    np.testing.assert_array_equal(found, alpha)


def test_an_alpha_channel_that_hides_nothing_is_none(tmp_path):
    write_image(tmp_path / "a.png", PICTURE, np.full((32, 48), 255, np.uint8))
    assert read_image_with_alpha(tmp_path / "a.png")[1] is None


def test_a_format_without_transparency_gets_white(tmp_path):
    write_image(tmp_path / "a.bmp", PICTURE, np.zeros((32, 48), np.uint8))
    assert read_image(tmp_path / "a.bmp").min() == 255


def png_claiming(path, side):
    write_image(path, PICTURE)
    data = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    path.write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])


def half_a_png(path):
    write_image(path, np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8))
    path.write_bytes(path.read_bytes()[:6000])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.mkdir(), "is a folder"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.write_text("hello"), "not a picture"),
        (half_a_png, "cut short"),
        (lambda path: png_claiming(path, 12_000), "too large"),
        (lambda path: png_claiming(path, 60_000), "too large"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, make, cause):
    make(tmp_path / "bad.png")
    with pytest.raises(StylecamError, match=rf"bad\.png: .*{cause}"):
        read_image(tmp_path / "bad.png")


def test_a_failed_write_leaves_the_older_file_alone(tmp_path):
    path = tmp_path / "a.webp"
    path.write_text("older")
    with pytest.raises(StylecamError, match="cannot be written"):
        write_image(path, np.zeros((1, 20_000, 3), np.uint8))  # wider than WebP allows
    assert path.read_text() == "older"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("size", "fitted"), [((1280, 720), (640, 360)), ((240, 320), (480, 640)), ((100_000, 10), (640, 1))]
)
def test_fit_keeps_the_shape(size, fitted):
    assert fit(size, (640, 640)) == fitted


def test_reading_a_picture_hides_pillows_warnings_and_nobody_elses(tmp_path, monkeypatch):
    PIL.Image.fromarray(PICTURE).save(tmp_path / "a.png")
    monkeypatch.setattr(PIL.Image, "MAX_IMAGE_PIXELS", PICTURE[..., 0].size - 1)
    monkeypatch.setattr(images, "note_colour_tags", lambda *_: warnings.warn("meanwhile", stacklevel=1))
    with pytest.warns() as heard:
        read_image(tmp_path / "a.png")
    assert [str(each.message) for each in heard] == ["meanwhile"]
