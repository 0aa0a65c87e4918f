"""Still pictures: any common file in, upright sRGB out, and back."""

from __future__ import annotations

import io
import os
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import cv2
import numpy as np
import PIL.Image
import PIL.PngImagePlugin
import PIL.WebPImagePlugin  # or for a built-in painting, Pillow would import every other format too
import pillow_heif

from stylecam.arrays import Array, Bytes, Grey, Image, Size
from stylecam.errors import StylecamError
from stylecam.media import exr, photoshop
from stylecam.media.files import check_readable, reason, replacing
from stylecam.media.layered import merged_picture
from stylecam.media.tags import HEAD, in_srgb, note_colour_tags, upright
from stylecam.media.transparency import WHITE, Colour, visible_part

MAX_PIXELS = 120_000_000  # above the 108-megapixel phones

pillow_heif.register_heif_opener()
PIL.PngImagePlugin.MAX_TEXT_CHUNK = PIL.PngImagePlugin.MAX_TEXT_MEMORY  # an editor's history can pass the usual 1 MB

# Named so that Pillow never hands a file to an outside program, as it does with PostScript.
_READ_FORMATS = "JPEG PNG WEBP AVIF HEIF TIFF BMP DIB GIF JPEG2000 PPM ICO QOI PCX TGA".split()  # noqa: SIM905
_OTHER_READERS = {each.SIGNATURE: each for each in (photoshop, exr)}

READ_ENDINGS = frozenset(
    """.jpg .jpeg .jpe .jfif .jfi .jif .pjpeg .pjp .mpo .png .apng .webp .avif .heic .heif .hif .tif .tiff .bmp .dib
    .gif .jp2 .j2k .j2c .jpf .jpx .ppm .pgm .pbm .pnm .psd .qoi .pcx .tga .exr""".split()  # noqa: SIM905
)

# Colour is kept at full resolution where the format allows: brushwork is fine coloured detail.
_JPEG = {"format": "JPEG", "quality": 95, "subsampling": 0}
_TIFF = {"format": "TIFF", "compression": "tiff_adobe_deflate"}
_WRITE_OPTIONS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": {"format": "WEBP", "quality": 95},
    ".avif": {"format": "AVIF", "quality": 90, "subsampling": "4:4:4"},
    ".heic": {"format": "HEIF", "quality": 90},
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".bmp": {"format": "BMP"},
}
_OPAQUE_FORMATS = ("JPEG", "BMP")
TO_BLUE_FIRST = {3: cv2.COLOR_RGB2BGR, 4: cv2.COLOR_RGBA2BGRA}


def read_image(path: str | os.PathLike[str]) -> Image:
    """The picture in a file, upright and in sRGB. Transparency is ignored."""
    return read_image_with_alpha(path)[0]


def read_image_with_alpha(path: str | os.PathLike[str], content: bytes | None = None) -> tuple[Image, Grey | None]:
    """The picture in a file, and its opacity, or None if it is opaque throughout.

    Given the file's `content`, `path` only names it in errors.
    """
    picture = _to_eight_bits(_decode(Path(path), content))
    alpha = None
    if picture.has_transparency_data:
        if picture.mode not in ("LA", "RGBA"):
            picture = picture.convert("LA" if picture.mode == "L" else "RGBA")
        alpha = np.array(picture.getchannel("A"))
    return np.array(in_srgb(picture)), None if alpha is None or alpha.min() == 255 else alpha


def read_photograph(path: str | os.PathLike[str]) -> tuple[Image, Grey | None]:
    """The same for a picture that is to be painted, without the colours that its transparency hides."""
    image, alpha = read_image_with_alpha(path)
    return visible_part(image, alpha), alpha


def read_channels(path: str | os.PathLike[str]) -> Bytes:
    """The values stored in a file, upright, with no colour profile applied: uint8 of shape (height, width, channels).

    There is one channel if all pixels are grey, or else three, and one more if any pixel is less than opaque.
    """
    picture = _to_eight_bits(_decode(Path(path)))
    mode = ("L" if picture.mode in ("1", "L", "LA") else "RGB") + "A" * picture.has_transparency_data
    values = np.atleast_3d(np.array(picture if picture.mode == mode else picture.convert(mode)))
    grey = mode[0] == "L" or all(np.array_equal(values[..., 0], values[..., other]) for other in (1, 2))
    kept = [0] if grey else [0, 1, 2]
    if mode[-1] == "A" and values[..., -1].min() < 255:
        kept.append(len(mode) - 1)
    return values if len(kept) == len(mode) else values.take(kept, 2)


def write_channels(path: str | os.PathLike[str], values: Array) -> None:
    """Write a picture of the kind that `read_channels` returns. A PNG may be 16-bit colour."""
    path, channels = Path(path), values.shape[2]
    if path.suffix.lower() == ".png" and channels != 2:  # OpenCV has no grey with alpha
        _write_png(path, values)
    else:
        write_image(
            path, values[..., 0] if channels < 3 else values[..., :3], None if channels % 2 else values[..., -1]
        )


def check_image_name(path: Path) -> None:
    """Raise unless `write_image` knows the format that the name asks for."""
    if path.suffix.lower() not in _WRITE_OPTIONS:
        raise StylecamError(f"{path}: a picture's name must end in one of {' '.join(_WRITE_OPTIONS)}")


def holds_alpha(path: Path) -> bool:
    """Whether the format that the name asks for has transparency."""
    return _WRITE_OPTIONS[path.suffix.lower()]["format"] not in _OPAQUE_FORMATS


def write_image(path: str | os.PathLike[str], image: Image, alpha: Grey | None = None, ground: Colour = WHITE) -> None:
    """Write the whole file or none of it. A format without transparency gets the picture on `ground`."""
    path = Path(path)
    check_image_name(path)
    options = _WRITE_OPTIONS[path.suffix.lower()]
    if options["format"] == "PNG" and image.ndim == 3:
        return _write_png(path, image if alpha is None else np.dstack([image, alpha]))
    picture = PIL.Image.fromarray(image)
    if alpha is not None and not holds_alpha(path):
        picture = PIL.Image.composite(
            picture, PIL.Image.new(picture.mode, picture.size, "#" + bytes(ground).hex()), PIL.Image.fromarray(alpha)
        )
    elif alpha is not None:
        picture.putalpha(PIL.Image.fromarray(alpha))
    with replacing(path) as draft:
        try:
            picture.save(draft, **options)
        except (ValueError, RuntimeError) as error:  # a side longer than the format allows, for one
            raise StylecamError(f"{path}: cannot be written: {reason(error)}") from None


def _write_png(path: Path, values: Array) -> None:
    """By OpenCV. With this filter, paint is packed as tightly as by Pillow, in an eighth of the time."""
    ordered = values if values.shape[2] == 1 else cv2.cvtColor(values, TO_BLUE_FIRST[values.shape[2]])
    is_done, content = cv2.imencode(".png", ordered, [cv2.IMWRITE_PNG_FILTER, cv2.IMWRITE_PNG_FILTER_PAETH])
    if not is_done:
        raise StylecamError(f"{path}: cannot be written: the picture is too large for a PNG")
    with replacing(path) as draft:
        draft.write_bytes(content.data)


def fit(size: Size, box: Size) -> Size:
    """The largest size of the same shape as `size` that lies within `box`. It may be an enlargement."""
    scale = min(box[0] / size[0], box[1] / size[1])
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def resize(image: Bytes, size: Size) -> Bytes:
    """A uint8 picture or single channel at another size, without aliasing."""
    return np.array(PIL.Image.fromarray(image).resize(size, PIL.Image.Resampling.LANCZOS))


def _decode(path: Path, content: bytes | None = None) -> PIL.Image.Image:
    if content is None:
        check_readable(path)
    try:
        with warnings.catch_warnings(), _opened(path, content) as opened:
            warnings.filterwarnings("ignore", module=r"PIL\.")  # no wider, since it acts on every thread
            file = merged_picture(opened)
            head = file.read(HEAD)
            reader = _OTHER_READERS.get(head[:4])
            if (reader.stated_pixels if reader else _webp_pixels)(head) > MAX_PIXELS:
                raise PIL.Image.DecompressionBombError
            if reader:
                file.seek(0)
                return reader.flattened(file)
            picture = PIL.Image.open(file, formats=_READ_FORMATS)
            if picture.width * picture.height > MAX_PIXELS:
                raise PIL.Image.DecompressionBombError
            picture.load()
            note_colour_tags(picture, head)
            return upright(picture)
    except StylecamError as error:
        raise StylecamError(f"{path}: {error}") from None
    except PIL.Image.DecompressionBombError:
        raise StylecamError(
            f"{path}: the picture is too large: the limit is {MAX_PIXELS // 10**6} megapixels"
        ) from None
    except MemoryError:
        raise StylecamError(f"{path}: the picture is too large for the memory that is free") from None
    except PIL.UnidentifiedImageError:
        raise StylecamError(f"{path}: not a picture, or not in a format that stylecam reads") from None
    except Exception as error:  # each decoder has exceptions of its own
        raise StylecamError(f"{path}: the picture is damaged or cut short: {reason(error)}") from None


def _opened(path: Path, content: bytes | None) -> BinaryIO:
    if content is None and path.is_file():
        return path.open("rb")
    return io.BytesIO(path.read_bytes() if content is None else content)  # a pipe cannot be wound back


def _webp_pixels(head: bytes) -> int:
    """The size that a WebP file states, or 0. Its decoder takes the memory as soon as the file is opened."""
    kind, fields = head[8:16], int.from_bytes(head[20:30], "little")
    if kind == b"WEBPVP8X":
        return ((fields >> 32 & 0xFFFFFF) + 1) * ((fields >> 56) + 1)
    if kind == b"WEBPVP8L":
        return ((fields >> 8 & 0x3FFF) + 1) * ((fields >> 22 & 0x3FFF) + 1)
    return (fields >> 48 & 0x3FFF) * (fields >> 64 & 0x3FFF) if kind == b"WEBPVP8 " else 0


def _to_eight_bits(picture: PIL.Image.Image) -> PIL.Image.Image:
    """Scale deep grey pictures, which Pillow's own conversion would clip to white."""
    if not picture.mode.startswith(("I", "F")):
        return picture
    values = np.nan_to_num(np.asarray(picture, np.float32))
    white = 65535 if picture.mode != "F" else 1 if values.max() <= 1 else 255
    grey = PIL.Image.fromarray(np.rint(values * (255 / white)).clip(0, 255).astype(np.uint8))
    grey.info = dict(picture.info)
    if (hidden := grey.info.pop("transparency", None)) is not None:
        grey.putalpha(PIL.Image.fromarray((values != hidden) * np.uint8(255)))
    return grey
