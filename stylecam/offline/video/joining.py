"""Joining the forward and the backward pass between two keyframes.

The paper cross-fades them (equation 13), so that mid-way every stroke is a pale double. Here each spot changes over
once, in a few frames, at a time of its own: earlier where the backward paint fits better.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Pixels, Plane, Size, blended, blurred, ramp, resized, size_of, size_within
from stylecam.offline.video.propagation import Propagated
from stylecam.perception.trace import Trace

_CHANGEOVER = 0.3  # of the interval
_MOST_FRAMES = 10  # that a changeover takes, however long the interval
_EARLIEST, _SPAN = 0.1, 0.8  # of the interval, within which changeovers lie if neither pass fits better
_ONSET = 0.1  # of the interval, over which a changeover gathers speed
_PERSUASION = 0.04  # of the interval, for each level by which one pass fits better
_STRAIN = 15  # levels of mismatch that are as bad as a strain of one
_SPOTS = 14  # along the long side
_BRUSHWORK = (9, 9)  # pixels: the blur that separates it from tone
_LIKENESS_SIDE = 80  # pixels, at which the two passes' strokes are compared
_MOST_GAIN = 1.42  # about √2, which restores an even mixture of unrelated strokes


class Joint:
    """For the `count` frames between two keyframes, given in order."""

    def __init__(self, count: int, size: Size, seed: int) -> None:
        self._count, self._done = count, 0
        self._rate = 1 / min(_MOST_FRAMES, max(1, _CHANGEOVER * count))
        self._turns = _EARLIEST + (_SPAN - _CHANGEOVER) * mottle(size, seed)
        self._share: Plane = np.zeros(size[::-1], np.float32)  # of the backward pass

    def join(self, forward: Propagated, backward: Propagated, trace: Trace) -> Pixels:
        self._done += 1
        self._turns, before = trace.carry(self._turns), trace.carry(self._share)
        better = forward.mismatch - backward.mismatch + _STRAIN * (forward.strain - backward.strain)
        time = self._done / (self._count + 1) + _PERSUASION * blurred(better, 3)
        share = before + self._rate * ramp(time - self._turns, 0, _ONSET)
        least = max(0, 1 - self._rate * (self._count + 1 - self._done))  # that can still reach 1 by the keyframe
        self._share = np.clip(share, least, 1)
        return mixed(forward.paint, backward.paint, self._share)


def mottle(size: Size, seed: int) -> Plane:
    """Smooth random patches, spread over 0..1."""
    coarse = np.random.default_rng(seed).random(np.add(size_within(size, _SPOTS)[::-1], 1), np.float32)
    return cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC).clip(0, 1)


def mixed(first: Pixels, second: Pixels, share: Plane) -> Pixels:
    """A `share` of `second`, at any resolution, over `first`, with the contrast that unlike strokes would lose."""
    if share.max() == 0 or share.min() == 1:
        return second if share.max() else first
    size = size_of(first)
    weight = cv2.resize(share, size)
    mixture = blended(second, first, weight)
    one, other = (_strokes(cv2.cvtColor(each, cv2.COLOR_RGBA2GRAY)) for each in (first, second))
    lost = cv2.resize(_gain(one, other, share) - 1, size) * (one + weight * (other - one))
    return cv2.add(mixture, cv2.merge([lost, lost, lost, np.zeros_like(lost)]), dtype=cv2.CV_8U)


def _gain(one: Plane, other: Plane, share: Plane) -> Floats:
    """At a reduced size, the gain that gives a mixture of two sets of strokes the same mixture of their variances."""
    small = size_within(size_of(one), _LIKENESS_SIDE)
    products = (one * one, other * other, one * other)
    variance, other_variance, covariance = (blurred(resized(each, small), 1) for each in products)
    share = resized(share, small)
    rest = 1 - share
    wanted = rest * variance + share * other_variance
    left = rest**2 * variance + share**2 * other_variance + 2 * share * rest * covariance
    return np.sqrt((wanted + 1) / (left + 1)).clip(1, _MOST_GAIN)


def _strokes(grey: Grey) -> Plane:
    return cv2.subtract(grey, cv2.blur(grey, _BRUSHWORK), dtype=cv2.CV_32F)
