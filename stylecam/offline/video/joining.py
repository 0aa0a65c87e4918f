"""Joining the forward and the backward pass between two keyframes.

The paper cross-fades them (equation 13), so that mid-way every stroke is a pale double. By default only the broad
colours do that here, which hides their change. The marks change over once, in a few frames, and earlier where the
backward paint fits better. In brushwork each spot has a time of its own for that. In flat colours all go together, or
their lines would break.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    Bytes,
    Floats,
    Grey,
    Ints,
    Pixels,
    Plane,
    Size,
    between,
    blurred,
    grown,
    ramp,
    reduced,
    resized,
    size_of,
    size_within,
)
from stylecam.methods.paint_over import masks
from stylecam.offline.video import field
from stylecam.offline.video.propagation import Propagated
from stylecam.offline.video.settings import ADAPTIVE, CUT
from stylecam.perception.trace import Trace

_CHANGEOVER = 0.3  # of the interval
_MOST_FRAMES = 3, 10  # that a changeover takes however long the interval: of lines on flat colours, and of brushwork
_EARLIEST, _SPAN = 0.1, 0.8  # of the interval, within which changeovers lie if neither pass fits better
_ONSET = 0.1  # of the interval, over which a changeover gathers speed
_PERSUASION = 0.04  # of the interval, for each level by which one pass fits better
_STRAIN = 15  # levels of mismatch that are as bad as a strain of one
_DOUBT = 16, 4  # levels by which one pass may fit better without drawing the colours its way, in the same two
_LEADING, _EASING = 0.08, 0.3  # of the colours' fade, for each level beyond that; and the share of it in one frame
_BRUSHED = 0.55, 0.8  # the share of a picture that is near a mark: in flat colours, and in brushwork
_MARK = 1  # of `_gaps`, beyond which one is a mark and not noise
_WHOLE_GAPS = (2 * (LEVELS - 128) * ramp(np.abs(LEVELS - 128), _MARK, 4 * _MARK)).astype(np.int16)
_LINE, _INKED = np.ones((3, 3), np.uint8), (20, 130)  # at half the size; and 255ths by which ink begins and is darker
_SPOTS = 14  # along the long side
_BRUSHWORK = (9, 9)  # pixels: the blur that separates it from tone
_LIKENESS_SIDE = 80  # pixels, at which the two passes' strokes are compared
_MOST_GAIN = 1.42  # about √2, which restores an even mixture of unrelated strokes


class Laid(NamedTuple):
    """What is kept of a pass's frame until it is joined."""

    paint: Pixels
    misfit: Plane  # in levels, at a reduced size

    @classmethod
    def of(cls, propagated: Propagated) -> Laid:
        misfit = cv2.scaleAdd(propagated.tracked.strain, _STRAIN, propagated.tracked.mismatch)
        return cls(propagated.paint, cv2.pyrDown(misfit))


def joint_for(transition: str, count: int, size: Size, seed: int) -> Joint:
    return _Adaptive(count, seed) if transition == ADAPTIVE else Joint(count, is_cut=transition == CUT)


class Joint:
    """For the `count` frames between two keyframes, given in order: the paper's cross-fade, or a cut mid-way."""

    def __init__(self, count: int, *, is_cut: bool = False) -> None:
        self._count, self._is_cut, self._done = count, is_cut, 0

    def join(self, forward: Laid, backward: Laid, trace: Trace) -> Pixels:
        share = self._tick()
        if self._is_cut:
            return backward.paint if share > 0.5 else forward.paint
        return cv2.addWeighted(backward.paint, share, forward.paint, 1 - share, 0)

    def _tick(self) -> float:
        """How much of the interval has passed at the next frame."""
        self._done += 1
        return self._done / (self._count + 1)


class _Adaptive(Joint):
    _rate: float  # of a changeover, per frame
    _turns: Plane  # when each spot's marks change over
    _share: Plane  # of the backward pass, in the marks
    _lead: Plane  # by which its share in the colours is ahead of the time
    _brushed: float  # 0..1: how far the paint is brushwork all over, and not flat colours with a few lines

    def __init__(self, count: int, seed: int) -> None:
        super().__init__(count)
        self._seed = seed

    def join(self, forward: Laid, backward: Laid, trace: Trace) -> Pixels:
        time, size = self._tick(), field.size_for(size_of(forward.paint))
        halves = [reduced(each.paint, size) for each in (forward, backward)]
        broad = cv2.medianBlur(_gaps(*map(_unlined, halves)), 5)
        if self._done == 1:
            self._begin(size_of(forward.misfit), halves[0])
        self._turns, before, lead = map(trace.carry, (self._turns, self._share, self._lead))
        better = blurred(forward.misfit - backward.misfit, 1.5)
        doubt = between(*_DOUBT, self._brushed)
        clearly = better - better.clip(-doubt, doubt)
        due = time + _PERSUASION * between(clearly, better, self._brushed) - self._turns
        least = max(0, 1 - self._rate * (self._count + 1 - self._done))  # that can still reach 1 by the keyframe
        self._share = np.clip(before + self._rate * ramp(due, 0, _ONSET), least, 1)
        self._lead = between(lead, np.clip(_LEADING * blurred(clearly, 3), -1, 1), _EASING)
        colours = np.clip(time + self._lead * min(1, 4 * time * (1 - time)), 0, 1)
        marks = mixed(forward.paint, backward.paint, self._share)
        picture = _recoloured(marks, broad, colours - self._share)
        if self._brushed == 1:
            return picture
        return masks.mixed(marks, picture, cv2.convertScaleAbs(_ink_in(marks), alpha=1 - self._brushed))

    def _begin(self, size: Size, paint: Pixels) -> None:
        marks = masks.greatest(cv2.absdiff(paint, cv2.medianBlur(paint, 5))) > 2 * _MARK
        self._brushed = float(ramp(grown(marks, 2).mean(), *_BRUSHED))
        self._rate = 1 / min(between(*_MOST_FRAMES, self._brushed), max(1, _CHANGEOVER * self._count))
        spread = 0.5 + self._brushed * (mottle(size, self._seed) - 0.5)
        self._turns = (_EARLIEST + (_SPAN - _CHANGEOVER) * spread).astype(np.float32)
        self._share = self._lead = np.zeros_like(self._turns)


def _gaps(first: Pixels, second: Pixels) -> Pixels:
    """Half of the way from one to the other, about 128."""
    return cv2.addWeighted(second, 0.5, first, -0.5, 128)


def _unlined(picture: Bytes, turns: int = 1) -> Bytes:
    return cv2.morphologyEx(picture, cv2.MORPH_CLOSE, _LINE, iterations=turns)


def _ink_in(paint: Pixels) -> Grey:
    """Thin lines that are far darker than what is around them. They keep their own colour."""
    grey = cv2.cvtColor(paint, cv2.COLOR_RGBA2GRAY)
    around = _unlined(grey, field.STEP)
    return masks.stretched(cv2.divide(around - grey, around, scale=255), *_INKED)


def _recoloured(paint: Pixels, gaps: Pixels, share: Plane) -> Pixels:
    """With that `share`, from -1 to 1, of the whole way that `gaps` are half of."""
    share = cv2.resize((share * 256).astype(np.int16), size_of(gaps))
    change = cv2.multiply(cv2.LUT(gaps, _WHOLE_GAPS), cv2.merge([share] * 4), scale=1 / 256)
    change = cv2.resize(cv2.add(change, (128,) * 4, dtype=cv2.CV_8U), size_of(paint))
    return cv2.addWeighted(paint, 1, change, 1, -128)


def mottle(size: Size, seed: int) -> Plane:
    """Smooth random patches, spread over 0..1."""
    coarse = np.random.default_rng(seed).random(np.add(size_within(size, _SPOTS)[::-1], 1), np.float32)
    return cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC).clip(0, 1)


def mixed(first: Pixels, second: Pixels, share: Plane) -> Pixels:
    """A `share` of `second`, at any resolution, over `first`, with the contrast that unlike strokes would lose."""
    if share.max() == 0 or share.min() == 1:
        return second if share.max() else first
    size = size_of(first)
    mixture = masks.mixed(second, first, cv2.resize(cv2.convertScaleAbs(share, alpha=255), size))
    some = size_within(size, min(max(size), 3 * _LIKENESS_SIDE))
    one, other = (field.nearest(_strokes(each), some).astype(np.float32) for each in (first, second))
    gain = cv2.resize(cv2.convertScaleAbs(_gain(one, other, share) - 1, alpha=256), size)
    lost = cv2.multiply(_strokes(mixture), gain.astype(np.int16), scale=1 / 256)
    lost = cv2.add(lost, 128, dtype=cv2.CV_8U)
    return cv2.addWeighted(mixture, 1, cv2.merge([lost, lost, lost, np.full_like(lost, 128)]), 1, -128)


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


def _strokes(paint: Pixels) -> Ints:
    grey = cv2.cvtColor(paint, cv2.COLOR_RGBA2GRAY)
    return cv2.subtract(grey, cv2.blur(grey, _BRUSHWORK), dtype=cv2.CV_16S)
