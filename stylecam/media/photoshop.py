"""Photoshop's files, through psd-tools. Pillow takes their extra channels for colours or opacity, whatever they are."""

from __future__ import annotations

import io
import logging
import warnings
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import PIL.Image
from PIL import ImageCms

from stylecam.arrays import Floats
from stylecam.errors import StylecamError
from stylecam.media.colours import srgb_of

if TYPE_CHECKING:
    from psd_tools import PSDImage

SIGNATURE = b"8BPS"
_DRAWN = ("pixel", "group", "type", "smartobject", "shape")  # the kinds of layer whose pixels are in the file

logging.getLogger("psd_tools").addHandler(logging.NullHandler())  # or it prints each tag that it does not know


def stated_pixels(head: bytes) -> int:
    return int.from_bytes(head[14:18]) * int.from_bytes(head[18:22])


def flattened(file: BinaryIO) -> PIL.Image.Image:
    """The visible layers as one picture, with its profile in `info`. Warnings' filters are changed."""
    from psd_tools import PSDDecompressionWarning, PSDImage  # slow to import

    warnings.filterwarnings("ignore", module="psd_tools")
    warnings.filterwarnings("ignore", message=".*soft pixel limit")
    warnings.simplefilter("error", PSDDecompressionWarning)  # or a damaged channel would be black
    document = PSDImage.open(file)
    mode, profile = document.color_mode.name, document.image_resources.get_data(1039)  # ICC_PROFILE
    if mode == "MULTICHANNEL":
        raise StylecamError("is a multichannel Photoshop file, which has inks and no colours; convert it to RGB")
    if not document.has_preview():
        _check_layers(document)
    if document.depth == 32:
        return _from_light(document, profile)
    try:  # Pillow's CMYK has no room for opacity, so that is converted at once
        picture = document.composite(apply_icc=mode == "CMYK")
    except ImportError:  # of what draws paths
        raise _only_photoshop("a vector shape or mask") from None
    if profile and mode != "CMYK":
        picture.info["icc_profile"] = profile
    return picture


def _check_layers(document: PSDImage) -> None:
    """Without the merged copy, layers are merged here. psd-tools only approximates effects and adjustments."""
    for layer in document.descendants():
        if layer.is_visible() and (layer.kind not in _DRAWN or layer.has_effects()):
            raise _only_photoshop("a layer effect, a fill or an adjustment")
    if document.depth == 32 or not len(document):
        raise _only_photoshop("layers")


def _only_photoshop(what: str) -> StylecamError:
    return StylecamError(
        f'has {what} that only Photoshop can draw; save it with "Maximize Compatibility", or export a PNG'
    )


def _from_light(document: PSDImage, profile: bytes | None) -> PIL.Image.Image:
    """32 bits hold linear light, whatever curve the profile has. In 8 bits that would leave bands in the shadows."""
    light, alpha = document.toarray("color"), document.toarray("shape")
    if light.shape[2] < 3:
        light = light[..., :1].repeat(3, 2)
    elif profile:
        own = ImageCms.ImageCmsProfile(io.BytesIO(profile)).profile
        light = light[..., :3] @ np.linalg.solve(_primaries(ImageCms.createProfile("sRGB")), _primaries(own)).T
    return PIL.Image.fromarray(np.dstack([srgb_of(light[..., :3]), np.rint(255 * alpha.clip(0, 1)).astype(np.uint8)]))


def _primaries(profile: ImageCms.core.CmsProfile) -> Floats:
    colorants = profile.red_colorant, profile.green_colorant, profile.blue_colorant
    return np.array([each[0] for each in colorants if each], np.float32).T
