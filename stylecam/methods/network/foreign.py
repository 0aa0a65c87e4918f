"""Painting with somebody else's image-to-image network. What its file does not say is found by trial."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import cv2
import numpy as np
import onnx

from stylecam.arrays import Array, Floats, Image, Size, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.methods.network.look import Look, Shot, padded
from stylecam.methods.network.settings import Range

_TYPES = {onnx.TensorProto.FLOAT: np.float32, onnx.TensorProto.FLOAT16: np.float16, onnx.TensorProto.UINT8: np.uint8}
_RANGES = ((0.0, 1.0), (-1.0, 1.0), (0.0, 255.0))
_TRIALS = {8: (104, 88), 32: (160, 96), 64: (192, 320), 256: (256, 512)}  # sizes that are multiples of no more
_TRIAL_SIDE, _LARGEST_FIXED = 160, 2048
_SLACK, _LEAST_SPAN = 0.25, 0.08  # of a range: by which a result may leave it, and that it must fill


class _Form(NamedTuple):
    """Of the input."""

    name: str
    dtype: type
    rank: int
    channels_last: bool
    size: Size | None  # if the file fixes one


class ForeignLook(Look):
    """Many files fix the size that they were exported at, though their network takes any. That is tried first."""

    def __init__(self, model: onnx.ModelProto, ends: Range | None, sample: Image, threads: int, name: str) -> None:
        self._form = _form_of(model, name)
        self._multiple: int | None = None
        with suppress(StylecamError):
            super().__init__(_at_any_size(model, self._form), threads, name)
            self._multiple = next((each for each, size in _TRIALS.items() if self._takes(size)), None)
        if self._multiple is None:
            super().__init__(model.SerializeToString(), threads, name)
        ranges = sorted(_RANGES, key=lambda each: each[0]) if model.graph.node[-1].op_type == "Tanh" else _RANGES
        self._ends = ends or self._range_for(resized(sample, size_within(size_of(sample), _TRIAL_SIDE)), ranges)
        self._raw(sample[:64, :64], self._ends)

    def shot(self, seed: int) -> Shot:
        return lambda picture, scene: self._painted(picture)

    def _painted(self, picture: Image) -> Image:
        low, high = self._ends
        values = cv2.patchNaNs(self._raw(picture, self._ends), low)
        painted = cv2.convertScaleAbs(
            np.clip(values, low, high), alpha=255 / (high - low), beta=-255 * low / (high - low)
        )
        return resized(painted if painted.ndim == 3 else cv2.cvtColor(painted, cv2.COLOR_GRAY2RGB), size_of(picture))

    def _raw(self, picture: Image, ends: Range) -> Floats:
        """What the network makes of it, at whatever size it gives."""
        if self._form.size and not self._multiple:
            zoom = min(np.divide(self._form.size, size_of(picture)))
            picture = resized(picture, size_within(size_of(picture), zoom * max(size_of(picture))))
            across, down = np.subtract(self._form.size, size_of(picture))
            whole = cv2.copyMakeBorder(picture, 0, down, 0, across, cv2.BORDER_REFLECT)
        else:
            whole = padded(picture, self._multiple or max(_TRIALS))
        made = self._answer(whole, ends)
        width, height = np.maximum(1, np.rint(np.divide(size_of(picture), size_of(whole)) * size_of(made))).astype(int)
        return np.ascontiguousarray(made[:height, :width], np.float32)

    def _answer(self, picture: Image, ends: Range) -> Array:
        form, (low, high) = self._form, ends
        values = picture if form.dtype is np.uint8 else picture * np.float32((high - low) / 255) + np.float32(low)
        values = np.ascontiguousarray(values if form.channels_last else values.transpose(2, 0, 1), form.dtype)
        made = self._run({form.name: values[None] if form.rank == 4 else values})
        is_numbers = isinstance(made, np.ndarray) and made.dtype.kind in "fu"
        made = made[0] if is_numbers and made.ndim == 4 and len(made) == 1 else made
        if is_numbers and made.ndim == 3 and sorted(made.shape)[1] >= 8 and {1, 3} & {len(made), made.shape[2]}:
            return made.transpose(1, 2, 0) if len(made) <= 3 else made
        raise StylecamError(f"{self._name}: is not an image-to-image network: what it gives is no picture")

    def _takes(self, size: Size) -> bool:
        """Whether it gives a picture of that shape for one."""
        with suppress(StylecamError):
            across, down = np.divide(size_of(self._answer(np.zeros((*size[::-1], 3), np.uint8), _RANGES[0])), size)
            return bool(across == down)
        return False

    def _range_for(self, sample: Image, ranges: Sequence[Range]) -> Range:
        """The first in which the result both stays and varies."""
        for low, high in ranges:
            with np.errstate(all="ignore"):
                least, most = (np.percentile(self._raw(sample, (low, high)), [5, 95]) - low) / (high - low)
            if least > -_SLACK and most < 1 + _SLACK and most - least > _LEAST_SPAN:
                return low, high
        raise StylecamError(f"{self._name}: gives no picture in the range 0..1, -1..1 or 0..255; give its value range")


def _form_of(model: onnx.ModelProto, name: str) -> _Form:
    stored = {each.name for each in model.graph.initializer}  # old files list their weights as inputs too
    inputs = [each for each in model.graph.input if each.name not in stored]
    fault = f"{name}: is not an image-to-image network"
    if len(inputs) != 1:
        raise StylecamError(f"{fault}: it takes {len(inputs)} inputs, not one picture")
    tensor = inputs[0].type.tensor_type
    shape = [max(0, each.dim_value) for each in tensor.shape.dim] or [1, 3, 0, 0]
    if len(shape) not in (3, 4) or 3 not in (shape[-3], shape[-1]) or tensor.elem_type not in _TYPES:
        raise StylecamError(f"{fault}: what it takes is no RGB picture")
    channels_last = shape[-3] != 3
    height, width = shape[-3:-1] if channels_last else shape[-2:]
    if max(width, height) > _LARGEST_FIXED:
        raise StylecamError(f"{name}: takes pictures of {width}x{height}, and the most is {_LARGEST_FIXED} each way")
    size = (width or height, height or width) if width or height else None
    return _Form(inputs[0].name, _TYPES[tensor.elem_type], len(shape), channels_last, size)


def _at_any_size(model: onnx.ModelProto, form: _Form) -> bytes:
    freed = onnx.ModelProto()
    freed.CopyFrom(model)
    freed.graph.ClearField("value_info")
    for each in (*freed.graph.input, *freed.graph.output):
        if each.name == form.name or each in freed.graph.output:
            each.type.tensor_type.ClearField("shape")
    return freed.SerializeToString()
