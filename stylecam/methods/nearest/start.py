"""The picture that the descent starts from and is anchored to, and how firmly each part of it is held.

Its colours and broad tones are the default look's, which keeps faces light. Its shapes are the photograph's.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import (
    LUMA,
    Floats,
    Image,
    Plane,
    Size,
    blended,
    blurred,
    reduced,
    resized,
    size_of,
    size_within,
)
from stylecam.guides.features import BROWS, EYES_AND_LIPS, FACE, NOSE, OPENINGS, Feature, mark
from stylecam.methods.strokes.sizes import smallness_of
from stylecam.models.face import Face
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style

_COLOURS, _TONES = 2, 8  # pixels of a 512x512 picture by which the default look's are blurred
_FAINT = 0.1  # of the range of tones
_BOLDER, _LIGHTS = 0.5, 0.04  # the descent softens the features, so their darks are deepened, and their lights hardly
_FIGURE, _SKIN = 0.24, 0.5  # their importance, where the eyes', brows' and lips' is 1
_DRAWN = 0.5  # the default look's share between lids and between lips
_SPARED_FACE, _SPARED_OPENINGS = 0.55, 0.35
_FEATURES = [Feature(NOSE, 0.02, 0.75), Feature([*EYES_AND_LIPS, *BROWS], 0.03)]
_OPENINGS = [Feature(OPENINGS, 0.008)]


@dataclass(frozen=True, eq=False)
class Start:
    picture: Floats  # RGB in 0..1
    figure: Plane  # these are in 0..1, at the same size
    importance: Plane
    openings: Plane  # of the eyes and the mouth
    spared: Plane  # from the marks, which would scar a small face


def start_of(scene: Scene, default: Image, size: Size, detail: float, zoom: float) -> Start:
    """`default` is the scene in the default look. `detail` and `zoom` are those of the stage of that `size`."""

    def mask(faces: Iterable[Face], features: Sequence[Feature], blur: float) -> Plane:
        marked = mark(np.zeros(size[::-1], np.uint8), faces, features, scene.size)
        return cv2.GaussianBlur(marked / np.float32(255), (0, 0), blur * detail)

    shares = cv2.resize(scene.shares, size) * np.float32(scene.presence / 255)
    figure: Plane = np.float32(scene.presence) - shares[..., Part.BACKGROUND]
    skin = shares[..., Part.SKIN]
    broad = blurred(cv2.addWeighted(figure, _FIGURE, skin, _SKIN - _FIGURE, 0), _COLOURS * detail)
    features, openings = mask(scene.faces, _FEATURES, _COLOURS), mask(scene.faces, _OPENINGS, 1)
    spared = _SPARED_OPENINGS * openings
    for face in scene.faces:
        if smallness := smallness_of(face, zoom * scene.size[0] / size[0]):
            spared = np.maximum(spared, _SPARED_FACE * smallness * mask([face], [Feature(FACE)], _COLOURS))
    default = resized(default, size)
    picture = _recoloured(resized(scene.working, size), default, detail, features)
    picture = blended(default / np.float32(255), picture, _DRAWN * openings)
    return Start(picture, figure, np.maximum(broad, features), openings, spared)


def _recoloured(photograph: Image, default: Image, detail: float, features: Plane) -> Floats:
    """A guided filter (He et al. 2010), which leaves no halo. Faint detail, which `default` may lack, is kept."""
    painted = cv2.cvtColor(default / np.float32(255), cv2.COLOR_RGB2YCrCb)
    luma = cv2.merge([cv2.cvtColor(photograph / np.float32(255), cv2.COLOR_RGB2GRAY)] * 3)
    near = partial(_nearby, sigma=_TONES * detail)
    usual = np.array([painted[..., LUMA].std() / (luma.std() + 0.02), 0, 0], np.float32)
    mean, colour = near(luma), near(painted)
    gain: Floats = (near(luma * painted) - mean * colour + _FAINT**2 * usual) / (
        near(luma * luma) - mean * mean + _FAINT**2
    )
    gain, mean, offset = near(gain), near(mean), near(colour - gain * mean)
    picture = gain * luma + offset
    picture[..., LUMA] += _BOLDER * features * usual[LUMA] * np.minimum(luma - mean, _LIGHTS)[..., LUMA]
    picture[..., 1:] = blended(blurred(painted[..., 1:], _COLOURS * detail), picture[..., 1:], features)
    return cv2.cvtColor(picture, cv2.COLOR_YCrCb2RGB).clip(0, 1)


def _nearby(picture: Floats, sigma: float) -> Floats:
    small = reduced(picture, size_within(size_of(picture), max(picture.shape) * min(1, 2 / sigma)))
    return cv2.resize(blurred(small, min(2, sigma)), size_of(picture))


def colour_steps(style: Style) -> Floats:
    """A 3x3 matrix that shortens a step along the directions in which the painting's colours hardly vary."""
    size = size_within(size_of(style.image), 256)
    colours = resized(style.image, size)[style._usable(size)].astype(np.float32)
    colours -= colours.mean(axis=0)
    variances, axes = np.linalg.eigh(colours.T @ colours)
    return (axes * (np.maximum(variances / (variances[-1] + 1e-6) - 1e-5, 0)) ** 0.25 @ axes.T).astype(np.float32)
