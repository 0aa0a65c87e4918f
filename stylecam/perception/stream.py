"""Runs the trackers over a stream of frames, and gathers what they find into scenes."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LUMA, Grey, Image, Size, Ycc, reduced, size_of, size_within
from stylecam.kernels import CPU, Device, current
from stylecam.perception.bars import BarTracker
from stylecam.perception.calm import Calm
from stylecam.perception.captions import CaptionTracker
from stylecam.perception.continuity import Continuity, Passage
from stylecam.perception.crowd import Crowd, Moment
from stylecam.perception.effort import Effort
from stylecam.perception.faces import FaceTracker
from stylecam.perception.flow import FlowTracker, Motion
from stylecam.perception.glide import Glide
from stylecam.perception.hands import HandTracker
from stylecam.perception.light import Light
from stylecam.perception.maps import Demand, DeviceFrame, Maps, Steadier, maps_of
from stylecam.perception.people import PeopleTracker
from stylecam.perception.posters import PosterTracker
from stylecam.perception.scene import Scene
from stylecam.perception.subjects import covers_on
from stylecam.perception.things import ThingTracker
from stylecam.system.devices import asking_for, requested
from stylecam.system.stopwatch import Stopwatch

_LONG_SIDES = (256, 3840)  # a frame outside this range is painted at its nearer end, then resized
_SHORTEST_SIDE = 16
_MASK_SIDE = 320
# A GPU takes over the work that grows with the frame. In a smaller one, its launches and copies would cost as much.
_LARGE, _SAVING = 1280 * 720, 0.003  # pixels, and seconds for each million


class _View(NamedTuple):
    """A frame as the trackers are given it."""

    frame: DeviceFrame
    seen: Image  # corrected for poor light
    small: Image
    ycc: Ycc  # these two are of `small`
    luma: Grey
    afresh: bool
    visibility: float
    watch: Stopwatch

    def glide(self, motion: Motion | None) -> Glide:
        self.watch.lap("flow")
        return Glide(motion, self.watch.laps)


class Perception:
    """Turns the frames of one stream, given in order, into scenes. It keeps the device request of its maker.

    With `as_shot`, poor light is not corrected. A first frame never is. With `live`, a flash is passed over,
    and a new shot begins after a fade or a dissolve; a video job sees to those itself.
    """

    def __init__(self, *, as_shot: bool = False, live: bool = False) -> None:
        self._light, self._as_shot = Light(), as_shot
        self._continuity = Continuity() if live else None
        self._device, self._request = current(), requested()
        self._flow, self._faces, self._people = FlowTracker(), FaceTracker(), PeopleTracker()
        self._hands, self._steadier, self._demand = HandTracker(), Steadier(), Demand()
        self._crowd, self._shots, self._frames = Crowd(), 0, 0
        self._posters, self._things, self._captions = PosterTracker(), ThingTracker(), CaptionTracker()
        self._bars, self._calm = BarTracker(), Calm()
        self._framing: tuple[Size, tuple[int, ...], float] | None = None  # the last scene's sizes and visibility
        self.has_seen_somebody = False  # set it to go on from an earlier stream of the same source
        self.effort = Effort()  # another thread may change it

    def see(self, image: Image, *, afresh: bool = False, size: Size | None = None) -> Scene:
        """The `image` must not change later. With `afresh`, it begins a new shot, however like the last it is.

        `size` is the one to paint it at, in place of its `working_size`.
        """
        view = self._view_of(image, afresh, size)
        return self._scene_in(view, self._flow.follow(view.luma, view.frame.size), was_still=False)

    def glance(self, image: Image) -> Scene | Glide:
        """`see`, but a frame that holds nothing new is passed over. The next scene's motion then spans it."""
        view = self._view_of(image, False, None)
        is_still = self._calm.is_still(view.luma)
        is_as_before = (view.frame.size, view.frame.original.shape, view.visibility) == self._framing
        may_pass = self._calm.may_pass and is_as_before and not (view.afresh or self._light.changing)
        if may_pass and is_still:
            return view.glide(None)
        flow = copy(self._flow)
        motion = flow.follow(view.luma, view.frame.size)
        if may_pass and (smooth := self._calm.explained(view.luma, motion)):
            return view.glide(smooth)
        self._flow = flow
        return self._scene_in(view, motion, was_still=is_still)

    def _view_of(self, image: Image, afresh: bool, size: Size | None) -> _View:
        watch = Stopwatch()
        image, afresh, visibility = self._continuity.passed(image) if self._continuity else Passage(image, afresh)
        if afresh:  # or the gain would go on making up for the change
            self._light = Light()
        size = size or working_size(size_of(image), self.effort.scale)
        seen = image if self._as_shot else self._light.corrected(image, self._people.presence > 0)
        if self._device is CPU and math.prod(size) >= _LARGE:
            with asking_for(self._request):
                self._device = current(saves=_SAVING)
        frame = DeviceFrame(CPU if self._device.lost else self._device, image, size, seen)
        small = reduced(frame.seen, size_within(size, _MASK_SIDE))
        ycc = cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb)
        return _View(frame, seen, small, ycc, cv2.extractChannel(ycc, LUMA), afresh, visibility, watch)

    def _scene_in(self, view: _View, motion: Motion, *, was_still: bool) -> Scene:
        frame, seen, small, small_ycc, luma, afresh, visibility, watch = view
        image, size, effort = frame.original, frame.size, self.effort
        motion = replace(motion, cut=True) if afresh else motion
        watch.lap("flow")
        all_faces = self._faces.follow(frame.seen, motion, effort.patience)
        unframed, faces = self._posters.follow(small, all_faces, motion)
        watch.lap("landmarks")
        hands = self._hands.follow(small, faces, motion, effort.patience)
        watch.lap("hands")
        shares = self._people.follow(unframed, small_ycc, faces, hands, motion, effort.patience)
        presence = self._people.presence
        small_faces = [face.scaled(np.divide(size_of(small), size)) for face in faces]
        shares = self._things.follow(small_ycc, shares, small_faces, motion, presence, effort.patience)
        hands = covers_on(small_faces, shares, hands)
        if presence:
            shares = self._captions.follow(frame.seen, small_ycc, shares, cut=motion.cut)
        watch.lap("parts")

        def draw_up(device: Device) -> Maps:
            there = frame if device is frame.device else DeviceFrame(device, image, size, seen)
            if not self._demand.standing:
                self._steadier = Steadier()  # it has missed a frame
                return maps_of(there, shares, self._demand)
            steadied = partial(self._steadier.steadied, device, motion)
            return maps_of(there, shares, self._demand, steadied)

        maps = frame.device.attempt(draw_up)
        watch.lap("guides")
        relit, patience = self._light.changing, effort.patience
        self._shots, self._frames = self._shots + motion.cut, self._frames + 1
        moment = Moment(self._shots, self._frames, frame.seen, motion, all_faces, patience)
        found = seen, small_ycc, motion, faces, hands, shares, presence
        self.has_seen_somebody |= presence >= 1
        arrival, bars = 1.0 if self.has_seen_somebody else presence, self._bars.follow(image, cut=motion.cut)
        is_settled = presence in (0, 1) and all(face.presence == 1 for face in all_faces) and not motion.cut
        self._calm.begin(luma, small_faces, is_settled=is_settled, was_still=was_still)
        self._framing = size, image.shape, visibility
        return Scene(*found, relit, visibility, patience, watch.laps, maps, self._crowd, moment, arrival, bars)


def working_size(size: Size, scale: float = 1) -> Size:
    width, height = size_within(size, max(scale * min(max(size), _LONG_SIDES[1]), _LONG_SIDES[0]))
    return max(width, _SHORTEST_SIDE), max(height, _SHORTEST_SIDE)


def scene_of(picture: Image, *, portrait: bool = False) -> Scene:
    """Of a picture by itself. With no next frame to steady, its maps are made only if they are asked for.

    `portrait` is as for `FaceTracker`.
    """
    perception = Perception()
    perception._demand.standing, perception._faces = False, FaceTracker(portrait=portrait)
    return replace(perception.see(picture), is_alone=True)
