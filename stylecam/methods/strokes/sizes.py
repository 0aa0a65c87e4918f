"""How large the marks are in a frame, the size at which it is drawn, and how often its marks are looked over."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from stylecam.arrays import Size, ramp
from stylecam.models.face import Face
from stylecam.perception.scene import Scene

_USUAL_SIDE = 512  # a frame's short side at which the marks are as large as they were measured
_LEAST_ZOOM = 0.62
_LEGIBLE_FACE, _MOST_PIXELS = 140, 4e6  # that a face is drawn at if there is time, and in a drawing
_SMALL_FACE = (190, 100)  # pixels of the painting: from where long, soft strokes begin to blur a face
# Of the frame. Simple fractions, so that the two have pixels in common.
_SCALES = [Fraction(each) for each in ("1/8", "1/6", "1/4", "1/3", "1/2", "2/3", "3/4", "1", "3/2")]


class Care(NamedTuple):
    """How much work each frame gets."""

    live_pixels: float | None  # the most in a live drawing; None if there is time for as many as the faces need
    repaint_every: int = 6  # frames between looks for marks that no longer suit their places


OFFLINE, LIVE = Care(None), Care(0.31e6)
UNDER_KEYFRAMES = Care(0.09e6, repaint_every=18)  # where little of it shows


def zoom_for(frame: Size, stroke_size: float) -> float:
    """The frame's pixels to one of the painting's. A larger picture has larger marks, and somewhat more of them."""
    return max((min(frame) / _USUAL_SIDE) ** 0.85, _LEAST_ZOOM) * stroke_size


def smallness_of(face: Face, zoom: float) -> float:
    """From 0 to 1: how far it must be spared the melting of marks that are laid at that `zoom`."""
    return face.presence * float(ramp(face.size / zoom, *_SMALL_FACE))


def drawing_scale(scene: Scene, stroke_size: float, live: float | None) -> Fraction:
    """Its lines and smoothing are fixed in its own pixels, so this sets how much is drawn. `live` limits those."""
    zoom, area = zoom_for(scene.size, 1), math.prod(scene.size)
    wanted = 1 / zoom if live or zoom < 1 else zoom**-0.7
    if scene.faces and not live:
        wanted = max(wanted, min(_LEGIBLE_FACE / min(face.size for face in scene.faces), 1))
    wanted *= stroke_size**-0.4
    allowed = [each for each in _SCALES if area * each**2 <= (live or _MOST_PIXELS)] or _SCALES[:1]
    return min(allowed, key=lambda each: abs(math.log(each / wanted)))
