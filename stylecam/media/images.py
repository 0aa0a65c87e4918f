"""Still pictures: any common file in, upright sRGB out, and back."""

from __future__ import annotations

import io
import os
import warnings
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import PIL.Image
import pillow_heif
from PIL import ImageCms, ImageOps

from stylecam.arrays import Array, Image, Size
from stylecam.errors import StylecamError
from stylecam.media.files import check_readable, reason, replacing

MAX_PIXELS = 120_000_000  # above the 108-megapixel phones

pillow_heif.register_heif_opener()

# Named so that Pillow never hands a file to an outside program, as it does with PostScript.
_READ_FORMATS = ("JPEG", "PNG", "WEBP", "AVIF", "HEIF", "TIFF", "BMP", "GIF", "JPEG2000", "PPM", "ICO", "PSD", "TGA")

READ_ENDINGS = frozenset(
    ".jpg .jpeg .png .webp .avif .heic .heif .tif .tiff .bmp .gif .jp2 .ppm .pgm .psd .tga".split()  # noqa: SIM905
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
_TO_BLUE_FIRST = {3: cv2.COLOR_RGB2BGR, 4: cv2.COLOR_RGBA2BGRA}


def read_image(path: str | os.PathLike[str]) -> Image:
    """The picture in a file, upright and in sRGB. Transparency is ignored."""
    return read_image_with_alpha(path)[0]


def read_image_with_alpha(path: str | os.PathLike[str], content: bytes | None = None) -> tuple[Image, Array | None]:
    """The picture in a file, and its opacity (uint8, shape (height, width)) or None if it is opaque throughout.

    Given the file's `content`, `path` only names it in errors.
    """
    picture = _to_eight_bits(_decode(Path(path), content))
    alpha = None
    if picture.has_transparency_data:
        picture = picture.convert("LA" if picture.mode in ("L", "LA") else "RGBA")
        alpha = np.array(picture.getchannel("A"))
    return np.array(_to_srgb(picture)), None if alpha is None or alpha.min() == 255 else alpha


def read_channels(path: str | os.PathLike[str]) -> Array:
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
    """Write a picture of the kind that `read_channels` returns. A PNG is packed for speed."""
    path, channels = Path(path), values.shape[2]
    if path.suffix.lower() == ".png" and channels != 2:  # OpenCV is several times faster, but has no grey with alpha
        ordered = values if channels == 1 else cv2.cvtColor(values, _TO_BLUE_FIRST[channels])
        with replacing(path) as draft:
            draft.write_bytes(cv2.imencode(".png", ordered)[1].tobytes())
    else:
        write_image(
            path, values[..., 0] if channels < 3 else values[..., :3], None if channels % 2 else values[..., -1]
        )


def check_image_name(path: Path) -> None:
    """Raise unless `write_image` knows the format that the name asks for."""
    if path.suffix.lower() not in _WRITE_OPTIONS:
        raise StylecamError(f"{path}: a picture's name must end in one of {' '.join(_WRITE_OPTIONS)}")


def write_image(path: str | os.PathLike[str], image: Image, alpha: Array | None = None) -> None:
    """Write the whole file or none of it. A format without transparency gets the picture on white."""
    path = Path(path)
    check_image_name(path)
    options = _WRITE_OPTIONS[path.suffix.lower()]
    picture = PIL.Image.fromarray(image)
    if alpha is not None and options["format"] in _OPAQUE_FORMATS:
        picture = PIL.Image.composite(
            picture, PIL.Image.new(picture.mode, picture.size, "white"), PIL.Image.fromarray(alpha)
        )
    elif alpha is not None:
        picture.putalpha(PIL.Image.fromarray(alpha))
    with replacing(path) as draft:
        try:
            picture.save(draft, **options)
        except (ValueError, RuntimeError) as error:  # a side longer than the format allows, for one
            raise StylecamError(f"{path}: cannot be written: {reason(error)}") from None


def fit(size: Size, box: Size) -> Size:
    """The largest size of the same shape as `size` that lies within `box`. It may be an enlargement."""
    scale = min(box[0] / size[0], box[1] / size[1])
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def resize(image: Array, size: Size) -> Array:
    """A uint8 picture or single channel at another size, without aliasing."""
    return np.array(PIL.Image.fromarray(image).resize(size, PIL.Image.Resampling.LANCZOS))


def _decode(path: Path, content: bytes | None = None) -> PIL.Image.Image:
    if content is None:
        check_readable(path)
    file = path if content is None else io.BytesIO(content)
    too_large = StylecamError(f"{path}: the picture is too large: the limit is {MAX_PIXELS // 10**6} megapixels")
    try:
        with warnings.catch_warnings(action="ignore"), PIL.Image.open(file, formats=_READ_FORMATS) as picture:
            if picture.width * picture.height > MAX_PIXELS:
                raise PIL.Image.DecompressionBombError
            picture.load()
            return ImageOps.exif_transpose(picture)
    except (PIL.Image.DecompressionBombError, MemoryError):
        raise too_large from None
    except PIL.UnidentifiedImageError:
        raise StylecamError(f"{path}: not a picture, or not in a format that stylecam reads") from None
    except Exception as error:  # each decoder has exceptions of its own
        raise StylecamError(f"{path}: the picture is damaged or cut short: {reason(error)}") from None


def _to_eight_bits(picture: PIL.Image.Image) -> PIL.Image.Image:
    """Scale deep grey pictures, which Pillow's own conversion would clip to white."""
    if not picture.mode.startswith(("I", "F")):
        return picture
    values = np.nan_to_num(np.asarray(picture, np.float32))
    white = 65535 if picture.mode != "F" else 1 if values.max() <= 1 else 255
    grey = PIL.Image.fromarray(np.rint(values * (255 / white)).clip(0, 255).astype(np.uint8))
    grey.info["icc_profile"] = picture.info.get("icc_profile")
    return grey


def _to_srgb(picture: PIL.Image.Image) -> PIL.Image.Image:
    profile = picture.info.get("icc_profile")
    if picture.mode not in ("RGB", "L", "CMYK"):
        picture = picture.convert("L" if picture.mode in ("1", "LA") else "RGB")
    if profile:
        try:
            embedded = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            picture = (
                ImageCms.profileToProfile(picture, embedded, ImageCms.createProfile("sRGB"), outputMode="RGB")
                or picture
            )
        except (ImageCms.PyCMSError, OSError):
            pass  # a damaged or ill-fitting profile is ignored, as viewers ignore it
    return picture.convert("RGB")
