"""Pictures as cameras, phones and editors save them."""

import io
import struct
import zlib

import cv2
import numpy as np
import PIL.Image
import PIL.PngImagePlugin
import pillow_heif
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import ImageCms

from stylecam.media.clips import pictures_in
from stylecam.media.images import read_image, read_image_with_alpha, write_image
from tests.media.test_images import PICTURE, QUARTERS, STORED, quarters

IN_P3 = np.full((32, 48, 3), (185, 71, 43), np.uint8)
IN_SRGB = (200, 60, 30)


def tagged(**tags):
    exif = PIL.Image.Exif()
    exif.update({getattr(PIL.ExifTags.Base, name): value for name, value in tags.items()})
    return exif


def display_p3():
    """sRGB's profile with the primaries of P3, adapted to D50."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    primaries = {b"r": (0.5151, 0.2412, -0.0011), b"g": (0.2920, 0.6922, 0.0419), b"b": (0.1571, 0.0666, 0.7841)}
    for name, xyz in primaries.items():
        (place,) = struct.unpack_from(">I", profile, profile.index(name + b"XYZ") + 4)
        struct.pack_into(">3i", profile, place + 8, *(round(value * 65536) for value in xyz))
    return bytes(profile)


def png(path, values, colour_type, **chunks):
    """Sixteen bits a channel, which Pillow cannot write."""
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in values)
    header = struct.pack(">IIBBBBB", *values.shape[1::-1], 16, colour_type, 0, 0, 0)
    parts = [
        struct.pack(">I", len(data)) + name.encode() + data + struct.pack(">I", zlib.crc32(name.encode() + data))
        for name, data in {"IHDR": header, **chunks, "IDAT": zlib.compress(rows), "IEND": b""}.items()
    ]
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(parts))
    return path


@pytest.mark.parametrize("ending", ["jpg", "tif", "webp", "avif", "heic"])
@pytest.mark.parametrize("orientation", STORED)
def test_each_format_is_turned_upright_once(tmp_path, ending, orientation):
    exif = tagged(Orientation=orientation).tobytes()
    PIL.Image.fromarray(STORED[orientation]).save(path := tmp_path / f"a.{ending}", exif=exif)
    image = read_image(path)
    assert image.shape == PICTURE.shape
    assert_allclose(quarters(image), QUARTERS, atol=12)


@pytest.mark.parametrize(
    ("ending", "mode", "options"),
    [
        ("jpg", "RGB", {"progressive": True}),
        ("jpg", "CMYK", {}),
        ("jpg", "RGB", {"format": "MPO", "save_all": True, "append_images": [PIL.Image.new("RGB", (8, 8))]}),
        ("jpg", "RGB", {"exif": b"Exif\0\0not what it claims"}),
        ("png", "RGB", {"exif": b"Exif\0\0not what it claims"}),
        ("webp", "RGB", {"exif": b"Exif\0\0II*\0\xff\xff"}),
        ("jpg", "RGB", {"exif": tagged(Orientation=0)}),
        ("png", "P", {"bits": 2}),
        ("gif", "P", {"save_all": True, "append_images": [PIL.Image.new("P", (48, 32))]}),
        ("bmp", "P", {}),
        ("tif", "RGB", {"compression": "tiff_lzw"}),
        ("tif", "YCbCr", {"compression": "jpeg"}),
        ("tif", "LAB", {}),
        ("jp2", "RGB", {}),
    ],
)
def test_every_way_of_storing_gives_the_same_colours(tmp_path, ending, mode, options):
    picture = PIL.Image.fromarray(PICTURE).convert(mode, palette=PIL.Image.Palette.ADAPTIVE)
    picture.save(path := tmp_path / f"a.{ending}", **options)
    image, alpha = read_image_with_alpha(path)
    assert_allclose(quarters(image), QUARTERS, atol=5)
    assert alpha is None


def test_a_tag_of_the_wrong_type_does_not_hide_the_orientation(tmp_path):
    entries = struct.pack("<HHII", 0x0112, 3, 1, 6) + struct.pack("<HHI4s", 0x011A, 2, 3, b"72")  # a resolution as text
    exif = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 2) + entries + bytes(4)
    PIL.Image.fromarray(STORED[6]).save(tmp_path / "a.jpg", exif=exif)
    assert_allclose(quarters(read_image(tmp_path / "a.jpg")), QUARTERS, atol=5)


def test_an_editors_long_history_is_no_obstacle(tmp_path):
    notes = PIL.PngImagePlugin.PngInfo()
    notes.add_itxt("XML:com.adobe.xmp", "<rdf:li/>" * 300_000, zip=True)
    PIL.Image.fromarray(PICTURE).save(tmp_path / "a.png", pnginfo=notes)
    assert_array_equal(read_image(tmp_path / "a.png"), PICTURE)


@pytest.mark.parametrize(("ending", "mode"), [("jpg", "L"), ("png", "L"), ("png", "LA"), ("png", "1"), ("heic", "L")])
def test_grey_becomes_three_equal_channels(tmp_path, ending, mode):
    PIL.Image.new("L", (48, 32), 255 if mode == "1" else 90).convert(mode).save(path := tmp_path / f"a.{ending}")
    assert_allclose(read_image(path), np.full((32, 48, 3), 255 if mode == "1" else 90), atol=1)


@pytest.mark.parametrize("ending", [".png", ".tif", ".ppm"])
def test_sixteen_bit_colour_is_scaled(tmp_path, ending):
    (tmp_path / "a").write_bytes(cv2.imencode(ending, PICTURE[..., ::-1] * np.uint16(257))[1])
    assert_array_equal(read_image(tmp_path / "a"), PICTURE)


def test_ten_bit_heic_is_scaled(tmp_path):
    pillow_heif.from_bytes("RGB;16", (48, 32), (PICTURE * np.uint16(257)).tobytes()).save(tmp_path / "a.heic")
    assert_allclose(quarters(read_image(tmp_path / "a.heic")), QUARTERS, atol=5)


@pytest.mark.parametrize("ending", ["jpg", "png", "tif", "webp", "avif", "heic"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_a_display_p3_profile_is_applied(tmp_path, ending, mode):
    picture = PIL.Image.fromarray(IN_P3).convert("RGB" if ending == "jpg" else mode)
    picture.save(path := tmp_path / f"a.{ending}", icc_profile=display_p3())
    assert_allclose(read_image(path)[9, 9], IN_SRGB, atol=4)


@pytest.mark.parametrize("ending", ["heic", "avif", "png"])
@pytest.mark.parametrize(
    ("stored", "primaries", "curve"), [(IN_P3[0, 0], 12, 13), ((122, 83, 57), 9, 16), (IN_SRGB, 1, 13), (IN_SRGB, 2, 2)]
)
def test_colour_tags_serve_in_place_of_a_profile(tmp_path, ending, stored, primaries, curve):
    values, path = np.full((32, 48, 3), stored, np.uint8), tmp_path / f"a.{ending}"
    if ending == "png":
        png(path, values * np.uint16(257), 2, cICP=bytes([primaries, curve, 0, 1]))
    else:
        PIL.Image.fromarray(values).save(path, quality=100, color_primaries=1, transfer_characteristics=13)
        path.write_bytes(path.read_bytes().replace(b"nclx\0\1\0\15", b"nclx" + bytes([0, primaries, 0, curve])))
    assert_allclose(read_image(path)[9, 9], IN_SRGB, atol=6)


@pytest.mark.parametrize("ending", ["png", "tif", "webp", "avif", "heic"])
def test_transparency_is_kept_by_each_format_that_has_it(tmp_path, ending):
    write_image(path := tmp_path / f"a.{ending}", PICTURE, PICTURE[..., 0].copy())
    image, alpha = read_image_with_alpha(path)
    assert_allclose(quarters(image), QUARTERS, atol=5)
    assert_allclose(quarters(alpha), QUARTERS[..., 0], atol=3)


@pytest.mark.parametrize(("ending", "mode"), [("gif", "P"), ("png", "P"), ("png", "RGB"), ("png", "L")])
def test_one_transparent_colour_becomes_alpha(tmp_path, ending, mode):
    picture = PIL.Image.fromarray(PICTURE).convert(mode, palette=PIL.Image.Palette.ADAPTIVE)
    picture.save(path := tmp_path / f"a.{ending}", transparency=picture.getpixel((0, 0)))
    assert quarters(read_image_with_alpha(path)[1]).tolist() == [[0, 255], [255, 255]]


def test_sixteen_bit_grey_keeps_its_transparency(tmp_path):
    keyed = png(tmp_path / "a.png", np.array([[1000, 25700]]), 0, tRNS=struct.pack(">H", 1000))
    with_alpha = png(tmp_path / "b.png", np.array([[[1000, 0], [25700, 65535]]]), 4)
    for image, alpha in map(read_image_with_alpha, (keyed, with_alpha)):
        assert (image[0, 1].tolist(), alpha.tolist()) == ([100] * 3, [[0, 255]])


@pytest.mark.parametrize("ending", ["jpg", "png", "tif", "webp", "avif", "heic"])
def test_no_tag_reaches_an_output(tmp_path, ending):
    exif = tagged(Artist="Somebody")
    exif.get_ifd(PIL.ExifTags.IFD.GPSInfo)[PIL.ExifTags.GPS.GPSLatitude] = (48.0, 51.0, 30.0)
    PIL.Image.fromarray(PICTURE).save(tmp_path / "in.jpg", exif=exif)
    write_image(path := tmp_path / f"out.{ending}", read_image(tmp_path / "in.jpg"))
    assert b"Somebody" not in path.read_bytes()
    with PIL.Image.open(io.BytesIO(path.read_bytes())) as written:
        assert not written.getexif().get_ifd(PIL.ExifTags.IFD.GPSInfo)


def test_a_folders_pictures_are_sorted_as_people_count(tmp_path):
    names = ["F1.JPG", "f2.jfif", "f02b.png", "f10.HIF", "f100.png"]
    for name in [*names, "._f1.jpg", "Thumbs.db"]:
        (tmp_path / name).touch()
    (tmp_path / "old.png").mkdir()
    assert [path.name for path in pictures_in(tmp_path)] == names
