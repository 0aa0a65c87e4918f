"""Runs the trackers over a stream of frames, and gathers what they find into scenes."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import LUMA, Image, Size, reduced, size_of, size_within
from stylecam.kernels import CPU, Device, current
from stylecam.perception.bars import BarTracker
from stylecam.perception.captions import CaptionTracker
from stylecam.perception.continuity import Continuity, Passage
from stylecam.perception.crowd import Crowd, Moment
from stylecam.perception.effort import Effort
from stylecam.perception.faces import FaceTracker
from stylecam.perception.flow import FlowTracker
from stylecam.perception.hands import HandTracker
from stylecam.perception.light import Light
from stylecam.perception.maps import Demand, DeviceFrame, Maps, Steadier, maps_of
from stylecam.perception.people import PeopleTracker
from stylecam.perception.posters import PosterTracker
from stylecam.perception.scene import Scene
from stylecam.perception.subjects import covers_on
from stylecam.perception.things import ThingTracker
from stylecam.system.stopwatch import Stopwatch

_LONG_SIDES = (256, 3840)  # a frame outside this range is painted at its nearer end, then resized
_SHORTEST_SIDE = 16
_MASK_SIDE = 320


class Perception:
    """Turns the frames of one stream, given in order, into scenes. Its device is chosen when it is made.

    With `as_shot`, poor light is not corrected. A first frame never is. With `live`, a flash is passed over,
    and a new shot begins after a fade or a dissolve; a video job sees to those itself.
    """

    def __init__(self, *, as_shot: bool = False, live: bool = False) -> None:
        self._light, self._as_shot = Light(), as_shot
        self._continuity = Continuity() if live else None
        self._device = current()
        self._flow, self._faces, self._people = FlowTracker(), FaceTracker(), PeopleTracker()
        self._hands, self._steadier, self._demand = HandTracker(), Steadier(), Demand()
        self._crowd, self._shots, self._frames = Crowd(), 0, 0
        self._posters, self._things, self._captions = PosterTracker(), ThingTracker(), CaptionTracker()
        self._bars = BarTracker()
        self.has_seen_somebody = False  # set it to go on from an earlier stream of the same source
        self.effort = Effort()  # another thread may change it

    def see(self, image: Image, *, afresh: bool = False, size: Size | None = None) -> Scene:
        """The `image` must not change later. With `afresh`, it begins a new shot, however like the last it is.

        `size` is the one to paint it at, in place of its `working_size`.
        """
        watch, effort = Stopwatch(), self.effort
        image, afresh, visibility = self._continuity.passed(image) if self._continuity else Passage(image, afresh)
        if afresh:  # or the gain would go on making up for the change
            self._light = Light()
        size = size or working_size(size_of(image), effort.scale)
        seen = image if self._as_shot else self._light.corrected(image, self._people.presence > 0)

        frame = DeviceFrame(CPU if self._device.lost else self._device, image, size, seen)
        small = reduced(frame.seen, size_within(size, _MASK_SIDE))
        small_ycc = cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb)
        motion = self._flow.follow(cv2.extractChannel(small_ycc, LUMA), size)
        motion = replace(motion, cut=True) if afresh else motion
        watch.lap("flow")
        all_faces = self._faces.follow(frame.seen, motion, effort.patience)
        view, faces = self._posters.follow(small, all_faces, motion)
        watch.lap("landmarks")
        hands = self._hands.follow(small, faces, motion, effort.patience)
        watch.lap("hands")
        shares = self._people.follow(view, small_ycc, faces, hands, motion, effort.patience)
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
        return Scene(*found, relit, visibility, patience, watch.laps, maps, self._crowd, moment, arrival, bars)


def working_size(size: Size, scale: float = 1) -> Size:
    width, height = size_within(size, max(scale * min(max(size), _LONG_SIDES[1]), _LONG_SIDES[0]))
    return max(width, _SHORTEST_SIDE), max(height, _SHORTEST_SIDE)
