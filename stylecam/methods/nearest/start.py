"""The picture that the descent starts from and is anchored to, and how firmly each part of it is held.

Its colours and broad tones are the default look's, which keeps faces light. Its shapes are the photograph's.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Image, Plane, Size, blurred, resized, size_of, size_within
from stylecam.guides.features import BROWS, EYES_AND_LIPS, OPENINGS, Feature, mark
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style

_COLOURS, _TONES = 3, 8  # pixels of a 512x512 picture by which the default look's are blurred
_CONTRAST = 1.1
_FIGURE, _SKIN = 0.24, 0.5  # their importance, where the eyes', brows' and lips' is 1
_FEATURES = [Feature([*EYES_AND_LIPS, *BROWS], 0.03)]
_OPENINGS = [Feature(OPENINGS, 0.008)]


@dataclass(frozen=True, eq=False)
class Start:
    picture: Floats  # RGB in 0..1
    figure: Plane  # these three are in 0..1, at the same size
    importance: Plane
    openings: Plane  # of the eyes and the mouth


def start_of(scene: Scene, default: Image, size: Size, zoom: float) -> Start:
    """`default` is the scene in the default look. `zoom` is that of the marks at `size`."""
    painted, seen = (
        cv2.cvtColor(resized(each, size) / np.float32(255), cv2.COLOR_RGB2YCrCb) for each in (default, scene.working)
    )
    tones, luma = painted[..., LUMA], seen[..., LUMA]
    gain = _CONTRAST * tones.std() / (luma.std() + 0.02)
    picture = blurred(painted, _COLOURS * zoom)
    picture[..., LUMA] = blurred(tones, _TONES * zoom) + gain * (luma - blurred(luma, _TONES * zoom))
    shares = cv2.resize(scene.shares, size) * np.float32(scene.presence / 255)
    figure = np.float32(scene.presence) - shares[..., Part.BACKGROUND]
    features, openings = (
        mark(np.zeros(size[::-1], np.uint8), scene.faces, each, scene.size) / np.float32(255)
        for each in (_FEATURES, _OPENINGS)
    )
    importance: Plane = np.maximum(_FIGURE * figure + (_SKIN - _FIGURE) * shares[..., Part.SKIN], features)
    picture = cv2.cvtColor(picture, cv2.COLOR_YCrCb2RGB).clip(0, 1)
    return Start(picture, figure, blurred(importance, _COLOURS * zoom), blurred(openings, zoom))


def colour_steps(style: Style) -> Floats:
    """A 3x3 matrix that shortens a step along the directions in which the painting's colours hardly vary."""
    size = size_within(size_of(style.image), 256)
    colours = resized(style.image, size)[style._usable(size)].astype(np.float32)
    colours -= colours.mean(axis=0)
    variances, axes = np.linalg.eigh(colours.T @ colours)
    return (axes * (np.maximum(variances, 0) / (variances[-1] + 1e-6)) ** 0.25 @ axes.T).astype(np.float32)
