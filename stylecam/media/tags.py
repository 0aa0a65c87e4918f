"""What a picture file says of its pixels: which way up they are, and which colours they stand for."""

from __future__ import annotations

import io
import re
from contextlib import suppress

import numpy as np
import PIL.Image
from PIL import ExifTags, ImageCms
from PIL.Image import Transpose

from stylecam.media.colours import mapped, needs_mapping

HEAD = 1 << 16  # bytes at the start of a file, among which its colour tags lie

_TURNS = {
    2: Transpose.FLIP_LEFT_RIGHT,
    3: Transpose.ROTATE_180,
    4: Transpose.FLIP_TOP_BOTTOM,
    5: Transpose.TRANSPOSE,
    6: Transpose.ROTATE_270,
    7: Transpose.TRANSVERSE,
    8: Transpose.ROTATE_90,
}
_COLOUR_TAGS = {"AVIF": rb"colrnclx\0(.)\0(.)", "PNG": rb"\0\0\0\x04cICP(.)(.)"}  # Pillow reads neither


def upright(picture: PIL.Image.Image) -> PIL.Image.Image:
    """Pillow's `exif_transpose` also rewrites the other tags, and fails on any that a camera got wrong."""
    try:
        turn = _TURNS.get(picture.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # damaged tags raise errors of many kinds, and viewers ignore them
        turn = None
    return picture if turn is None else picture.transpose(turn)


def note_colour_tags(picture: PIL.Image.Image, head: bytes) -> None:
    """Keep in `info` the primaries and curve that a file may give in place of a profile, as a video does."""
    if tags := picture.info.get("nclx_profile"):
        picture.info["colour_tags"] = tags["color_primaries"], tags["transfer_characteristics"]
    elif picture.format in _COLOUR_TAGS and (found := re.search(_COLOUR_TAGS[picture.format], head, re.DOTALL)):
        picture.info["colour_tags"] = ord(found[1]), ord(found[2])


def in_srgb(picture: PIL.Image.Image) -> PIL.Image.Image:
    profile, tags = picture.info.get("icc_profile"), picture.info.get("colour_tags")
    if picture.mode not in ("RGB", "L", "CMYK"):
        picture = picture.convert("L" if picture.mode in ("1", "LA") else "RGB")
    if profile:
        with suppress(ImageCms.PyCMSError, OSError):  # a damaged or ill-fitting profile is ignored, as by viewers
            embedded, srgb = ImageCms.ImageCmsProfile(io.BytesIO(profile)), ImageCms.createProfile("sRGB")
            in_place = picture.mode == "RGB" and not picture.readonly  # a copy of a large picture takes half a gigabyte
            return ImageCms.profileToProfile(picture, embedded, srgb, outputMode="RGB", inPlace=in_place) or picture
    if picture.mode != "RGB":
        picture = picture.convert("RGB")
    return PIL.Image.fromarray(mapped(np.asarray(picture), *tags)) if tags and needs_mapping(*tags) else picture
