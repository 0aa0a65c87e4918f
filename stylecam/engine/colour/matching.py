"""Gives a layer the colours of the keyframes that lie over it, so that a gap in them is no patch of another picture."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    NEUTRAL,
    Bytes,
    DeviceArray,
    Grey,
    Image,
    blurred,
    ramp,
    reduced,
    size_within,
)
from stylecam.engine.carried import Sheet
from stylecam.engine.colour.mapping import ColourMap
from stylecam.kernels import Device, colour
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_SIDE = 160  # pixels, at which colours are compared
_EASING = 24  # frames over which new colours come in, as their keyframe does
_LEAST_SAMPLES = 30
_LEAST_CONTRAST = 0.5  # of the layer's own
_GROUND = (255 * ramp(LEVELS, 70, 185)).astype(np.uint8)  # by the share of background


def shifts_between(picture: Image, keyframe: Image, scene: Scene) -> list[Bytes]:
    """From a layer's `picture` of the `scene` to its `keyframe`: the tables of `colour.shift`.

    The ground and the figure have one each, since a layer may paint a wall and a face alike, and a keyframe not.
    """
    size = size_within(scene.size, _SIDE)
    colours, paints = (blurred(reduced(each, size), 0.7) for each in (picture, keyframe))
    ground = cv2.resize(_ground_in(scene), size)
    sides = [each if each.sum() >= _LEAST_SAMPLES else np.ones_like(each) for each in (ground == 255, ground == 0)]
    return [_legible(colours[each], paints[each]).shifts() for each in sides]


def _legible(colours: Bytes, paints: Bytes) -> ColourMap:
    """Where a keyframe's tones have little to do with the layer's, the best fit is flat, and would hide a hand."""
    tones, painted = (each.mean(axis=1) - each.mean() for each in (colours, paints))
    lacking = max(0, _LEAST_CONTRAST - tones @ painted / (tones @ tones + 1))
    return ColourMap.fitted(colours, paints + lacking * tones[:, None], bits=colour.SHIFT_BITS)


class ColourMatch:
    def __init__(self, device: Device) -> None:
        self._device, self._frames_left = device, 0
        self._shifts: list[DeviceArray] = []
        self._goals: list[DeviceArray] = []

    def take(self, shifts: Sequence[Bytes], *, at_once: bool) -> None:
        self._goals, self._frames_left = [self._device.put(each) for each in shifts], 1 if at_once else _EASING
        self._shifts = self._shifts or [self._device.full(each.shape, byte=NEUTRAL) for each in shifts]

    def apply(self, under: DeviceArray, sheet: Sheet, scene: Scene) -> None:
        """To what shows of the next frame's picture, `under`, in the `sheet` that was begun from it."""
        device = self._device
        if self._frames_left:
            self._shifts = [self._eased(*each) for each in zip(self._shifts, self._goals, strict=True)]
            self._frames_left -= 1
        if self._shifts:
            ground = device.pictures.stretched(_ground_in(scene), scene.size)
            device.run(colour.shift, *self._shifts, ground, under, sheet.bare, sheet.picture, work=ground.size // 4)

    def _eased(self, shifts: DeviceArray, goal: DeviceArray) -> DeviceArray:
        folded = (each.reshape(2**colour.SHIFT_BITS, each.size >> colour.SHIFT_BITS) for each in (goal, shifts))
        return self._device.pictures.mixed(next(folded), next(folded), 1 / self._frames_left).reshape(*goal.shape)


def _ground_in(scene: Scene) -> Grey:
    return cv2.LUT(cv2.extractChannel(scene.shares, Part.BACKGROUND), _GROUND)
