"""Follows what people hold, wear or carry in, which the segmenters take for the room."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Shares, Ycc, blended, ramp, size_of
from stylecam.models.face import Face
from stylecam.perception.blobs import Colours, box_of, disc, mask_of, share_of, touching, widened
from stylecam.perception.flow import Motion
from stylecam.perception.foreground import LEAST, MOVED, REACH, Evidence, moved
from stylecam.perception.held import held_in
from stylecam.perception.parts import Part
from stylecam.perception.room import Comparison, Room, difference
from stylecam.perception.worn import worn_in

_LOOK_EVERY = 8  # frames, while nothing is held and nothing stirs beside the figure
_BODY, _CLEAR = 55, 215  # of 255: the shares of background below which a pixel is the figure's, and above which not
_WHOLLY = 200  # of 255, of hair or skin
_STIRRING = 0.6  # a surprise
_KEPT_COLOUR = 30  # levels by which a thing may change from one frame to the next
_PUT_DOWN = 300  # frames without moving, after which a thing is part of the room
_ASKEW, _UPSET = 0.01, 0.2  # shares of the room that differ from its plate: to align that, and to give it up
_PARALLAX = 0.02  # that is enough if the camera has moved: then near things slide over far ones, as held ones do
_NOD, _NODDED = 4, 15  # pixels by which a head moves, and levels by which its headdress then changes
_SETTLING = 0.5  # of the way to a new outline that is gone in a frame, where the picture is still
_BODILY = 0.45, 0.7  # the shares of a colour's pixels on hair or skin from which it begins to be that, and wholly is


class _Guess(NamedTuple):
    """A headdress, as the first frame had it."""

    mask: Grey
    ycc: Ycc
    face: Face


class ThingTracker:
    """The first frame's things are guessed from that picture alone. Later ones are told from a plate of the room."""

    def __init__(self) -> None:
        self._room: Room | None = None
        self._things: Grey | None = None
        self._shown: Grey | None = None  # the same, steadied
        self._familiar: Floats | None = None  # the count of their colours
        self._guesses: list[_Guess] = []
        self._before: Ycc
        self._resting: Ycc  # the frame since which the things have not moved
        self._waited, self._rested, self._is_peopled = 0, 0, False

    def follow(
        self, ycc: Ycc, shares: Shares, faces: Sequence[Face], motion: Motion, presence: float, patience: int = 1
    ) -> Shares:
        """`shares` with the things in them. `faces` are at their size, which is that of `ycc`."""
        if self._room is None or motion.cut:
            self._room, self._shown, self._is_peopled = Room(ycc), None, False
        was_peopled, self._is_peopled = self._is_peopled, presence > 0
        self._waited += 1
        is_due, colours = self._waited >= patience * _LOOK_EVERY, Colours(ycc)
        if not (self._is_peopled and was_peopled):
            self._begin(self._room, ycc, shares, faces, is_due=is_due and not motion.is_eventful)
        elif self._things is not None or is_due or _is_stirring(shares, motion):
            self._waited = 0
            self._look(self._room, ycc, colours, shares, self._kept(ycc, faces, motion), is_due=is_due)
        self._before, self._shown = ycc, _steadied(self._shown, self._things, motion)
        self._familiar = None if self._things is None else colours.counted(self._things)
        return shares if self._shown is None else _with_things(shares, self._shown, colours)

    def _begin(self, room: Room, ycc: Ycc, shares: Shares, faces: Sequence[Face], *, is_due: bool) -> None:
        """With nobody in view, or in the first frame with somebody."""
        self._things, self._guesses = None, []
        if not (is_due or self._is_peopled):
            return
        self._waited, taken = 0, mask_of(shares[..., Part.BACKGROUND] < _CLEAR)
        if self._is_peopled:
            worn, self._resting, self._rested = worn_in(ycc, shares, faces), ycc, 0
            self._guesses = [_Guess(worn, ycc, face) for face in faces if worn.any()]
            if (things := worn | held_in(ycc, shares, faces)).any():
                self._things, taken = things, taken | things
        room.learn(ycc, ~widened(taken, 2))

    def _kept(self, ycc: Ycc, faces: Sequence[Face], motion: Motion) -> Grey:
        """The last frame's things, where the flow has brought them and they look the same."""
        if self._things is None or moved(ycc, self._resting, self._things) > MOVED:
            self._resting, self._rested = ycc, 0
        self._rested += 1
        if self._things is None or self._rested > _PUT_DOWN:
            return np.zeros(ycc.shape[:2], np.uint8)
        kept = mask_of(
            (motion.carry(self._things) > 127) & (difference(ycc, motion.carry(self._before)) < _KEPT_COLOUR)
        )
        for guess in self._guesses:
            face = next((each for each in faces if each.overlaps(*guess.face.centre)), None)
            if face and np.hypot(*(face.centre - guess.face.centre)) > _NOD:
                self._guesses = []
                if cv2.mean(difference(ycc, guess.ycc), guess.mask)[0] < _NODDED:  # it was on the wall after all
                    self._familiar = None
                    return kept & ~widened(guess.mask, REACH)
        return kept

    def _look(self, room: Room, ycc: Ycc, colours: Colours, shares: Shares, kept: Grey, *, is_due: bool) -> None:
        ground = cv2.extractChannel(shares, Part.BACKGROUND)
        clear, unlike, had_things = ~widened(mask_of(ground < _CLEAR), 2), room.unlike(ycc), self._things is not None
        beside, self._things = clear & _with_borders(widened(~clear, REACH)), None
        if had_things or _is_thick(unlike & beside):
            same, changed = self._compared(room, ycc, unlike, clear, kept)
            if kept.any() or _is_thick(changed & beside):
                familiar = colours.counted(mask_of(shares[..., Part.SKIN] > _WHOLLY))
                if self._familiar is not None and self._rested <= _PUT_DOWN:
                    familiar += self._familiar
                masks = same, changed, mask_of(ground < _BODY), clear, kept
                self._things = Evidence(ycc, self._before, colours, room, *masks, familiar).things()
            if self._things is not None:
                room.forget(self._things & same & ~cv2.dilate(changed, disc(1)))  # it may have been learnt as room
                clear &= ~widened(self._things, 2) & ~(widened(self._things, REACH) & (changed | ~room.known))
            elif not is_due:  # what is on its way in may yet prove to be a thing
                clear &= ~changed
        room.learn(ycc, clear)

    def _compared(self, room: Room, ycc: Ycc, unlike: Grey, clear: Grey, kept: Grey) -> Comparison:
        """Where too much of the room has changed for its plate to be believed, that is learnt afresh."""
        afar, has_moved = clear & ~widened(kept | ~clear, REACH), False
        if share_of(afar, unlike) > _ASKEW:
            has_moved = room.align(ycc, clear & ~kept)
            self._waited = -_LOOK_EVERY  # a camera that drifts would cost this at every look
        (same, changed), afar = room.compared(ycc), afar & room.known
        is_sliding = has_moved and share_of(afar, changed & ~touching(changed, widened(~clear, 3))) > _PARALLAX
        if is_sliding or share_of(afar, changed) > _UPSET:
            room.forget(changed & ~kept)
            changed &= kept
        return Comparison(same, changed)


def _steadied(shown: Grey | None, things: Grey | None, motion: Motion) -> Grey | None:
    """Where nothing moves, a change of outline is only dithering, and is followed slowly."""
    if things is None:
        return None
    things = cv2.GaussianBlur(things, (3, 3), 0)
    if shown is None:
        return things
    news = _SETTLING + (1 - _SETTLING) * motion.surprise
    return blended(things, cv2.min(motion.carry(shown), widened(things, 2)), news)


def _with_things(shares: Shares, things: Grey, colours: Colours) -> Shares:
    """They are clothes, but for what has the colour of the figure's hair or skin: a fast hand is found this way too."""
    if (box := box_of(things)) is None:
        return shares
    sure = mask_of(things > 127)
    theirs = colours.counted(sure)
    hair, skin = (
        cv2.blur(colours.owned(colours.counted(mask_of(shares[..., part] > _WHOLLY) & ~sure), theirs)[box], (7, 7))
        for part in (Part.HAIR, Part.SKIN)
    )
    hair, skin = ramp(hair, *_BODILY) * (hair > skin), ramp(skin, *_BODILY) * (hair <= skin)
    weight = things[box] * np.float32(1 / 255)
    own = cv2.convertScaleAbs(cv2.merge([0 * hair, 1 - hair - skin, hair, skin]), alpha=255)
    shares = shares.copy()
    shares[box] = blended(own, shares[box], weight)
    return shares


def _with_borders(mask: Grey) -> Grey:
    """Those from which a hand may come."""
    mask[-REACH:] = mask[:, :REACH] = mask[:, -REACH:] = 255
    return mask


def _is_thick(mask: Grey) -> bool:
    return cv2.countNonZero(cv2.erode(mask, disc(1))) > LEAST * mask.size / 4


def _is_stirring(shares: Shares, motion: Motion) -> bool:
    outside = (
        cv2.resize(shares, size_of(motion.surprise), interpolation=cv2.INTER_NEAREST)[..., Part.BACKGROUND] > _CLEAR
    )
    return bool(np.count_nonzero(outside & (motion.surprise > _STIRRING)) > 2 * LEAST * outside.size)
