"""Finds flashes, changes of light and dissolves in a run of thumbnails. The thresholds were chosen by eye."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from stylecam.perception.thumbnail import Thumbnail

_LONGEST_FLASH = 8  # frames
SAME_PICTURE = 0.6  # the least likeness of two frames of one shot, whatever their light
_FLASH_ONSET = 8  # levels by which the mean jumps
_FLASH_REST = 0.2  # of a flash's height, within which the light is back
_PAUSE = 2  # frames for which a fade may stand still, as it does where frames are repeated
_GREAT_RATIO, _GREAT_SHIFT = 1.5, 40  # of the spread, and levels of the mean: less is the camera's exposure at work
_FADE_PACE = 0.35  # of a fade's pace so far, at which it still goes on
_HALF_SPANS = (2, 4, 8, 16, 32)  # frames from the middle of a dissolve to the two pictures that it is tried against
LONGEST_HALF_SPAN = _HALF_SPANS[-1]
_UNLIKE = 18  # levels, RMS: two pictures that are nearer are not worth a new start
_MIXED = 0.22  # of their distance, by which a dissolve may miss their mixture; a cut misses by half
_DISSOLVE_PACE = 0.3  # of its pace in the middle, at which it still goes on


def flashes_in(frames: Sequence[Thumbnail]) -> Iterator[range]:
    """Short runs that are lighter or darker than the picture before them, which then comes back."""
    start = 1
    while start < len(frames):
        if end := _end_of_flash(frames, start):
            yield range(start, end)
        start = (end or start) + 1


def _end_of_flash(frames: Sequence[Thumbnail], start: int) -> int | None:
    before, first = frames[start - 1], frames[start]
    if before.is_blank or abs(first.mean - before.mean) < _FLASH_ONSET or not first.is_relit(before):
        return None
    height = 0.0
    for end in range(start, min(start + _LONGEST_FLASH + 1, len(frames))):
        departure = abs(frames[end].mean - before.mean)
        if departure < _FLASH_REST * height:
            return end if frames[end].likeness(before) > SAME_PICTURE else None
        height = max(height, departure)
    return None


def relightings_in(shot: Sequence[Thumbnail], *, from_blank: bool, to_blank: bool) -> set[int]:
    """The frames whose light differs from the last one's as part of a fade, or of a lamp's being switched."""
    relit = [index for index in range(1, len(shot)) if shot[index].is_relit(shot[index - 1])]
    found = set(range(1, _length_of_fade(shot) + 1) if from_blank else ())
    found |= set(range(len(shot) - _length_of_fade(shot[::-1]), len(shot)) if to_blank else ())
    rising = [shot[index].mean > shot[index - 1].mean for index in relit]
    for run in np.split(relit, np.flatnonzero((np.diff(relit) > _PAUSE + 1) | np.diff(rising)) + 1) if relit else ():
        if is_great_change(shot[run[0] - 1], shot[run[-1]]):
            found |= set(range(run[0], run[-1] + 1))
    return found


def is_great_change(before: Thumbnail, after: Thumbnail) -> bool:
    ratio = max(before.spread, after.spread) / min(before.spread, after.spread)
    return ratio > _GREAT_RATIO or abs(after.mean - before.mean) > _GREAT_SHIFT


def _length_of_fade(shot: Sequence[Thumbnail]) -> int:
    """For how many frames the contrast of a shot that comes out of a blank goes on rising, whatever moves in it."""
    length = 0
    for index in range(1, len(shot)):
        if index - length > _PAUSE + 1:
            break
        pace = shot[length].spread / (length + 1)
        if shot[index].spread - shot[length].spread > _FADE_PACE * pace * (index - length):
            length = index
    return length if shot[length].spread > _GREAT_RATIO * shot[0].spread else 0


def dissolves_in(frames: Sequence[Thumbnail]) -> Iterator[range]:
    """The runs in which one picture gives way to another through mixtures of the two."""
    middle = 0
    while middle < len(frames):
        if half := next((each for each in _HALF_SPANS if _is_mixture(frames, middle, each)), None):
            yield (found := _extent(frames, middle, half))
            middle = max(middle, found.stop)
        middle += 1


def ends_mixture(frames: Sequence[Thumbnail]) -> Thumbnail | None:
    """The picture from which the last of `frames` has been reached through mixtures, if it has."""
    half = next((each for each in _HALF_SPANS if _is_mixture(frames, len(frames) - 1 - each, each)), None)
    return frames[-1 - 2 * half] if half else None


def _is_mixture(frames: Sequence[Thumbnail], middle: int, half: int) -> bool:
    if not half <= middle < len(frames) - half:
        return False
    first, last = frames[middle - half], frames[middle + half]
    if first.is_blank or last.is_blank or first.likeness(last) > SAME_PICTURE:
        return False
    distance = first.distance(last)
    return distance > _UNLIKE and all(
        np.std(
            first.levels + share * (last.levels - first.levels) - frames[middle + round((2 * share - 1) * half)].levels
        )
        < _MIXED * distance
        for share in (0.5, 0.25, 0.75)
    )


def _extent(frames: Sequence[Thumbnail], middle: int, half: int) -> range:
    """Out from the middle, for as long as the frames go on moving from the one picture towards the other."""
    way = frames[middle + half].levels - frames[middle - half].levels
    least = _DISSOLVE_PACE * float(np.sum(way * way)) / (2 * half)

    def moves(start: int, end: int) -> bool:
        return float(np.sum((frames[end].levels - frames[start].levels) * way)) > least * (end - start)

    start, end, step = middle, middle, _PAUSE
    while start >= step and moves(start - step, start):
        start -= 1
    while end + step < len(frames) and moves(end, end + step):
        end += 1
    return range(start, end + 1)
