"""Paint for what the photograph does not show, from the places in it that look most alike (Fišer et al. 2017)."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import (
    ALPHA,
    Box,
    Bytes,
    Image,
    Mask,
    Pixels,
    Places,
    Plane,
    Shares,
    X,
    Y,
    pixel_grid,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.engine.settings import Settings
from stylecam.methods.paint_over.masks import as_share, filled_in, mixed
from stylecam.methods.paint_over.pieces import pieces_for
from stylecam.methods.paint_over.plate import Plate
from stylecam.methods.synthesis import Guide, SynthesisSettings, synthesize
from stylecam.perception.parts import Part
from stylecam.system.devices import Request, asking_for

Offsets = NDArray[np.int16]  # x, y from each pixel to its paint

_PATCH = 5
_COLOUR, _PARTS, _PLACE = 10.0, 5.0, 30.0  # the guides' weights
_LEAST_SIDE, _LONGEST_SIDE = 32, 1300  # pixels of a source
_PAINT_AROUND = 0.3  # the weight of that, in choosing the pieces of a ground that ignores its photograph
_GUESSED = 0.1  # the weight of a ground's colours behind somebody
_SKIN = 80  # of 255: the share from which a pixel may be skin
_MOST_TOUCH = 40  # levels by which new paint is moved to the colours that are asked for


class Wanted(NamedTuple):
    """Part of a frame as it lies on a canvas, at a reduced size."""

    image: Image
    parts: Shares
    home: Places  # where each pixel belongs in the photograph, as shares of its sides
    at_home: Plane  # 0..1: where that place's own paint is right
    where: Mask

    def within(self, box: Box, where: Mask) -> Wanted:
        return Wanted(self.image[box], self.parts[box], self.home[box], self.at_home[box], where)


class Borrowed(NamedTuple):
    paint: Pixels  # RGB and its cover, at the canvas's own size
    expected: Pixels  # as a plate's


class Lender:
    def __init__(self, plate: Plate, step: int, look: Settings) -> None:
        """`step` is the canvas's pixels to one of a `Wanted`."""
        sides, self._side, self._step = plate.sides, plate.side, step
        width, height = size_within(plate.size, min(max(plate.size) * look.stroke_size / step, _LONGEST_SIDE))
        self._size = size = max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)
        large = step * size[0], step * size[1]
        self._paint = np.dstack([resized(sides.pair.painting, large), cv2.resize(self._side.cover, large)])
        self._small, self._photograph = resized(sides.pair.painting, size), resized(sides.pair.photograph, size)
        self._expected = np.dstack([self._side.colours(self._photograph), resized(sides.passthrough, size)])
        self._parts, self._lends = resized(sides.shares, size), resized(self._side.lends * np.uint8(255), size) > 127
        if not cv2.erode(self._lends.view(np.uint8), np.ones((2 * _PATCH,) * 2, np.uint8), borderValue=(0,)).any():
            self._lends = np.ones_like(self._lends)
        skin = self._lends & (self._parts[..., Part.SKIN] > 127)
        is_masked = sides.masks and not self._side.is_ground and skin.any()
        self._skin = np.median(self._photograph[skin], axis=0).astype(np.uint8) if is_masked else None
        self._places = _as_guide((pixel_grid(size) + 0.5) / size)
        self._settings = SynthesisSettings(
            patch_size=_PATCH, levels=2, iterations=3, search_iterations=2, uniformity=2000, seed=look.seed
        )

    def lend(self, wanted: Wanted) -> Borrowed:
        if self._skin is not None:  # or the bare hair would be lent to a face's shadows, and draw it
            is_skin = wanted.parts[..., Part.SKIN, None] > _SKIN
            wanted = wanted._replace(image=np.where(is_skin, self._skin, wanted.image))
        emphasis = _figure_in(wanted.parts)
        if self._side.is_ground:
            emphasis = (self._side.weight * (1 - emphasis * (1 - _GUESSED))).astype(np.float32)
        guides = [
            Guide(self._photograph, wanted.image, _COLOUR, emphasis),
            Guide(self._parts, wanted.parts, _PARTS * (not self._side.is_ground)),
            Guide(self._places, _as_guide(wanted.home), _PLACE, wanted.at_home),
        ]
        masks = {"source_mask": self._lends, "target_mask": wanted.where}
        with asking_for(Request("cpu")):
            made = synthesize(self._small, guides, self._settings, **masks, start=self._start(wanted), parallel=False)
        offsets = np.where(wanted.where[..., None], made.field - pixel_grid(size_of(made.field)), 0).astype(np.int16)
        expected, asked = _read(self._expected, offsets), self._side.colours(wanted.image).astype(np.int16)
        expected[..., :ALPHA] = np.clip(expected[..., :ALPHA], asked - _MOST_TOUCH, asked + _MOST_TOUCH)
        return Borrowed(_laid(self._paint, offsets, self._step), expected)

    def _start(self, wanted: Wanted) -> Places:
        last = np.subtract(self._size, 1, dtype=np.float32)
        home = np.clip(wanted.home * (last + 1) - 0.5, 0, last)
        if self._side.is_ground:
            weight, around = self._side.weight, filled_in(sampled(self._small, home), wanted.at_home + np.float32(1e-3))
            pairs = (self._photograph, self._small), (wanted.image, around)
            source, target = (
                np.float32(weight) * seen + np.float32((1 - weight) * _PAINT_AROUND) * paint for seen, paint in pairs
            )
        else:
            source, target = _described(self._photograph, self._parts), _described(wanted.image, wanted.parts)
        pieces = np.clip(pieces_for(source, target, self._lends, home), 0, last)
        return np.where(wanted.at_home[..., None] > 0.5, home, pieces)


def _figure_in(parts: Shares) -> Plane:
    return as_share(~parts[..., Part.BACKGROUND])


def _described(image: Image, parts: Shares) -> NDArray[np.float32]:
    """A figure's colours, and its parts as one more channel."""
    ordered = parts @ np.array([-0.5, 0, 0.25, 0.5], np.float32)
    return np.dstack([image * _figure_in(parts)[..., None], ordered])


def _as_guide(shares: Places) -> Bytes:
    return np.rint(255 * np.clip(shares, 0, 1)).astype(np.uint8)


def _read(picture: Pixels, offsets: Offsets) -> Pixels:
    places = offsets.copy()
    places[..., X] += np.arange(offsets.shape[1], dtype=np.int16)
    places[..., Y] += np.arange(offsets.shape[0], dtype=np.int16)[:, None]
    return cv2.remap(picture, places, None, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REFLECT)


def _laid(paint: Pixels, offsets: Offsets, step: int) -> Pixels:
    """The paint at its full size. Each pixel mixes what its four nearest offsets give, which softens only the seams."""
    if step == 1:
        return _read(paint, offsets)
    width, height = np.multiply(size_of(offsets), step)
    wide = cv2.copyMakeBorder(offsets * step, 1, 1, 1, 1, cv2.BORDER_REPLICATE)
    wide = cv2.resize(wide, None, fx=step, fy=step, interpolation=cv2.INTER_NEAREST)
    starts = step // 2, step // 2 + step
    laid = [[_read(paint, wide[y : y + height, x : x + width]) for x in starts] for y in starts]
    phases = (
        np.rint(((np.arange(side) + starts[0]) % step + 0.5) * 255 / step).astype(np.uint8) for side in (width, height)
    )
    across, down = np.meshgrid(*phases)
    upper, lower = (mixed(right, left, across) for left, right in laid)
    return mixed(lower, upper, down)
