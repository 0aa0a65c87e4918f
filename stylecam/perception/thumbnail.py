"""A frame in a few hundred bytes, by which to tell a change of light from a change of picture."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Plane

_SAMPLES, _BLOCKS = (192, 128), (24, 16)
_BLANK_RANGE = 24  # levels between the darkest and the lightest sample: noise, and no picture
_BLACK, _WHITE = 28, 232  # the mean levels beyond which a flat frame is blank, and no wall
_LEAST_SPREAD = 0.2  # levels
_AGREEMENT = 0.8  # the share of blocks that change the same way when the light does; in a pan it is about half
_LEAST_CHANGE = 0.5  # levels a frame


@dataclass(frozen=True, eq=False, slots=True)
class Thumbnail:
    blocks: Grey
    colour: Floats  # the mean red, green and blue
    mean: float
    spread: float  # the standard deviation of the blocks
    lightest: float
    is_blank: bool  # black or white all over

    @classmethod
    def of(cls, image: Image) -> Thumbnail:
        samples = cv2.resize(image, _SAMPLES, interpolation=cv2.INTER_NEAREST)
        grey = cv2.cvtColor(samples, cv2.COLOR_RGB2GRAY)
        blocks = cv2.resize(grey, _BLOCKS, interpolation=cv2.INTER_AREA)
        mean, spread = (float(each[0, 0]) for each in cv2.meanStdDev(blocks))
        darkest, lightest, *_ = cv2.minMaxLoc(cv2.blur(grey, (2, 2)))
        is_blank = lightest - darkest < _BLANK_RANGE and not _BLACK < mean < _WHITE
        colour = np.array(cv2.mean(samples)[:3], np.float32)
        return cls(blocks, colour, mean, max(spread, _LEAST_SPREAD), lightest, is_blank)

    @property
    def levels(self) -> Plane:
        return self.blocks.astype(np.float32)

    def likeness(self, other: Thumbnail) -> float:
        """The correlation of the two pictures, which no change of light alters."""
        covariance = np.vdot(self.levels, other.levels) / self.blocks.size - self.mean * other.mean
        return float(covariance / (self.spread * other.spread))

    def distance(self, other: Thumbnail) -> float:
        """In levels, RMS, apart from the mean."""
        return float(np.std(self.levels - other.levels))

    def is_relit(self, before: Thumbnail) -> bool:
        """Whether nearly all of it has grown lighter, or all darker. Blocks that cannot go further do not object."""
        if abs(self.mean - before.mean) < _LEAST_CHANGE:
            return False
        change = (self.levels - before.levels) * np.sign(self.mean - before.mean)
        with_it, against = np.count_nonzero(change > 0), np.count_nonzero(change < 0)
        return bool(with_it > max(change.size / 3, _AGREEMENT * (with_it + against)))
