"""The painting and the photograph as portraits, or the reason why they are not."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import Size, resized
from stylecam.errors import StylecamError
from stylecam.guides.portrait import Portrait
from stylecam.methods.table import FACESTYLE
from stylecam.perception.matting import matted
from stylecam.perception.scene import Scene
from stylecam.style import Style

_painted: WeakKeyDictionary[Style, Portrait] = WeakKeyDictionary()


def painted_portrait(style: Style) -> Portrait:
    """The painting's parts are labelled once, and kept for as long as `style` is."""
    FACESTYLE.check_painting(style)
    if style not in _painted:
        portrait = Portrait.of_painting(style)
        assert portrait
        _painted[style] = portrait
    return _painted[style]


def photographed_portrait(scene: Scene, size: Size, name: str = "the image") -> Portrait:
    if not scene.faces:
        raise StylecamError(
            f"{name}: no face was found in the photograph, and FaceStyle needs one. The method auto paints any picture"
        )
    image = resized(scene.image, size)
    faces = [face.scaled(np.divide(size, scene.size)) for face in scene.faces]
    shares = matted(scene.shares, image, max(face.size for face in faces))
    return Portrait(image, faces, shares, None if scene.hands is None else cv2.resize(scene.hands, size))
