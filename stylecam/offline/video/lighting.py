"""Takes fades, flashes and switched lamps out of a video before it is painted, and puts them back afterwards.

Every method then sees an evenly lit shot, so its colours and keyframes are those that it would have had without them.
A frame with too little picture left in it is stood in for by the nearest one that has enough.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import cv2
import numpy as np

from stylecam.arrays import Floats, Image
from stylecam.media.source import Frame
from stylecam.perception.steps import Step
from stylecam.perception.thumbnail import Thumbnail
from stylecam.perception.transitions import SAME_PICTURE, dissolves_in, flashes_in, relightings_in

_FAINTEST = 0.2  # the least gain that can be undone; below it, a frame is mostly the codec's noise
_CLEAR = 0.75  # the gain from which a frame of a fade is good enough to paint a keyframe from
_GLARING = 20  # levels: a flash that moves the mean by more has burnt out or shaded too much to be undone
_BRIGHTEST = 265  # the level to which undoing a gain may lift a frame's lights


@dataclass(frozen=True, eq=False)
class _Light:
    """From a frame in the shot's even light to the frame as it was shot."""

    gain: float
    offset: Floats  # red, green and blue

    @classmethod
    def between(cls, before: Thumbnail, after: Thumbnail) -> _Light:
        gain = after.spread / before.spread
        return cls(gain, (after.colour - gain * before.colour).astype(np.float32))

    def then(self, other: _Light) -> _Light:
        return _Light(self.gain * other.gain, other.gain * self.offset + other.offset)

    def inverse(self) -> _Light:
        return _Light(1 / self.gain, -self.offset / self.gain)

    @property
    def is_even(self) -> bool:
        return abs(self.gain - 1) < 1e-3 and float(np.abs(self.offset).max()) < 0.5

    def applied(self, image: Image) -> Image:
        return image if self.is_even else cv2.transform(image, np.column_stack([self.gain * np.eye(3), self.offset]))


_EVEN = _Light(1.0, np.zeros(3, np.float32))


class Lighting:
    """Of a whole clip, from its thumbnails. The frames in `keyed` have been painted as they are, and are left so.

    `in_turn` says that the frames are painted one after another, and not from keyframes on both sides.
    """

    def __init__(self, thumbnails: Sequence[Thumbnail], keyed: Collection[int] = (), *, in_turn: bool = False) -> None:
        self._thumbnails = thumbnails
        self._lights: dict[int, _Light] = {}
        self._stand_ins: dict[int, int] = {}
        self._passing: set[int] = set()
        flashes = [each for each in flashes_in(thumbnails) if not any(index in keyed for index in each)]
        steady = sorted(set(range(len(thumbnails))).difference(*flashes))
        for shot in self._shots(steady):
            self._even_out(shot, keyed)
        self._fill_blanks(steady, keyed)
        for flash in flashes:
            self._bridge(flash)
        self._changeovers: dict[int, int] = {}
        for dissolve in () if keyed else dissolves_in(thumbnails):
            self._hand_over(dissolve, in_turn=in_turn)

    def evened(self, frames_from: Callable[[int], Iterable[Frame]], first: int) -> Iterator[Frame]:
        """The frames from `first` on, in even light."""
        start = min(first, self._stand_ins.get(first, first))
        waiting: list[Frame] = []  # for a stand-in that comes later; they keep only their times
        stand_in = None
        for index, frame in enumerate(frames_from(start), start):
            source = self._stand_ins.get(index, index)
            if source == index:
                stand_in = self._lights.get(index, _EVEN).inverse().applied(frame.image)
                yield from (replace(each, image=stand_in) for each in waiting)
                waiting.clear()
            if index >= first and source > index:
                waiting.append(replace(frame, image=frame.image[:0].copy()))
            elif index >= first:
                assert stand_in is not None
                yield replace(frame, image=stand_in)

    def marked(self, steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            changeover = self._changeovers.get(step.index, 0)
            yield replace(step, is_passing=step.index in self._passing and not changeover, changeover=changeover)

    def relit(self, index: int, painted: Image) -> Image:
        return self._lights.get(index, _EVEN).applied(painted)

    def described(self, frames: range) -> str:
        """All that it does to `frames`."""
        lights = ((each.gain, *each.offset.tolist()) for each in (self._lights.get(index, _EVEN) for index in frames))
        others = (
            (self._stand_ins.get(index), self._changeovers.get(index), index in self._passing) for index in frames
        )
        return repr([*lights, *others])

    def _shots(self, frames: Sequence[int]) -> Iterator[list[int]]:
        """The runs of `frames` between cuts and blanks."""
        shot: list[int] = []
        for index in frames:
            frame, before = self._thumbnails[index], self._thumbnails[shot[-1] if shot else index]
            if shot and (frame.is_blank or frame.likeness(before) < SAME_PICTURE):
                yield shot
                shot = []
            shot += [] if frame.is_blank else [index]
        if shot:
            yield shot

    def _even_out(self, shot: Sequence[int], keyed: Collection[int]) -> None:
        """The shot's even light is that of its first key, or else that in which it has the most contrast."""
        frames = [self._thumbnails[index] for index in shot]
        relit = relightings_in(frames, from_blank=self._is_blank(shot[0] - 1), to_blank=self._is_blank(shot[-1] + 1))
        if not relit:
            return
        lights = [_EVEN]
        for place in range(1, len(shot)):
            change = _Light.between(frames[place - 1], frames[place]) if place in relit else _EVEN
            lights.append(lights[-1].then(change))
        keys = [light for index, light in zip(shot, lights, strict=True) if index in keyed]
        even = (keys[0] if keys else max(lights, key=lambda light: light.gain)).inverse()
        if not all(even.then(light).is_even for light in keys):
            return
        for index, frame, light in zip(shot, frames, lights, strict=True):
            self._lights[index] = _unclipped(even.then(light), frame)
        changing = {shot[each] for place in relit for each in (place - 1, place)}
        self._passing |= {index for index in changing if self._lights[index].gain < _CLEAR}
        # A dim room is painted however dim it is. It is the faint end of a fade that has no picture to give.
        for is_faint, group in groupby(shot, lambda index: index in changing and self._lights[index].gain < _FAINTEST):
            if is_faint and (run := list(group))[0] == shot[0]:
                self._stand_in(run, shot[min(len(run), len(shot) - 1)])
            elif is_faint and run[-1] == shot[-1]:
                self._stand_in(run, shot[-len(run) - 1])

    def _fill_blanks(self, frames: Sequence[int], keyed: Collection[int]) -> None:
        """A blank goes on with the picture before it, or at the start with the one after, if there is any."""
        shown = next((index for index in frames if not self._is_blank(index)), None)
        for index in frames if shown is not None else ():
            if not self._is_blank(index) or index in keyed:
                shown = index
            elif shown is not None:
                self._stand_in([index], self._stand_ins.get(shown, shown))

    def _bridge(self, flash: range) -> None:
        source = self._stand_ins.get(flash.start - 1, flash.start - 1)
        for index in flash:
            self._stand_in([index], source)
        if all(abs(self._thumbnails[index].mean - self._thumbnails[source].mean) < _GLARING for index in flash):
            for index in flash:
                del self._stand_ins[index]

    def _hand_over(self, dissolve: range, *, in_turn: bool) -> None:
        """Keyframes on both sides of a dissolve are joined across it. In turn, its end is faded in from its middle."""
        end = dissolve.stop
        if end == len(self._thumbnails) or not self._stand_ins.keys().isdisjoint([*dissolve, end]):
            return
        rest = dissolve[len(dissolve) // 2 :] if in_turn else range(end, end)
        self._changeovers[rest.start] = len(rest) + 1
        self._stand_ins |= dict.fromkeys(rest, end)
        self._passing.update(dissolve)

    def _stand_in(self, frames: Iterable[int], source: int) -> None:
        for index in frames:
            change = _Light.between(self._thumbnails[source], self._thumbnails[index])
            self._stand_ins[index], self._lights[index] = source, self._lights.get(source, _EVEN).then(change)
            self._passing.add(index)

    def _is_blank(self, index: int) -> bool:
        return 0 <= index < len(self._thumbnails) and self._thumbnails[index].is_blank


def _unclipped(light: _Light, frame: Thumbnail) -> _Light:
    """Nearer to even, if undoing `light` would burn the frame out: the camera may have turned to a window since."""
    peak = float(frame.blocks.max())
    excess, room = peak - (light.gain * _BRIGHTEST + float(light.offset.mean())), _BRIGHTEST - peak
    if light.is_even or excess <= 0:
        return light
    kept = room / (room + excess)
    return _Light(1 + kept * (light.gain - 1), kept * light.offset)
