"""What a learned network's file says of itself, in ONNX's metadata. This is the stored format."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import NamedTuple

import cv2

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.media.images import read_image_with_alpha
from stylecam.methods.network.planes import PLANES, TILE
from stylecam.perception.parts import FIGURE_PARTS

FORMAT = 1
VERSION, INPUT, OUTPUT = "stylecam_look", "planes", "painted"
_NEEDS, _SIDE, _MARKS, _BACKDROP = "stylecam_needs", "stylecam_side", "stylecam_marks", "stylecam_backdrop"
_JPEG = [cv2.IMWRITE_JPEG_QUALITY, 90, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444]


class Labels(NamedTuple):
    side: int  # the short one of the pairs that it learned from
    tiles: Image  # of marks
    backdrop: Image | None

    @classmethod
    def read(cls, stored: Mapping[str, str], name: str) -> Labels:
        if stored[VERSION] != str(FORMAT) or stored.get(_NEEDS, "").split() != list(PLANES):
            is_newer = stored[VERSION].isdecimal() and stored[VERSION] not in ("0", str(FORMAT))
            raise StylecamError(
                f"{name}: {'was made by a newer stylecam; update this one' if is_newer else 'is damaged'}"
            )
        try:
            backdrop = _picture(stored[_BACKDROP]) if _BACKDROP in stored else None
            labels = cls(int(stored[_SIDE]), _picture(stored[_MARKS]), backdrop)
            if labels.tiles.shape != (len(FIGURE_PARTS) * TILE, TILE, 3) or not 0 < labels.side < 2**16:
                raise ValueError
        except (KeyError, ValueError, StylecamError):
            raise StylecamError(f"{name}: is damaged") from None
        return labels

    def stored(self) -> dict[str, str]:
        stored = {VERSION: str(FORMAT), _NEEDS: " ".join(PLANES), _SIDE: str(self.side), _MARKS: _text(self.tiles)}
        return stored if self.backdrop is None else stored | {_BACKDROP: _text(self.backdrop)}


def _text(picture: Image) -> str:
    return base64.b64encode(cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR), _JPEG)[1]).decode()


def _picture(text: str) -> Image:
    return read_image_with_alpha("picture", base64.b64decode(text) or b"?")[0]
