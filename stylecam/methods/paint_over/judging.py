"""Sets a frame beside the photograph that lies under it, at the small size."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    ALPHA,
    Flow,
    Grey,
    Pixels,
    Places,
    Shares,
    Size,
    blurred,
    ramp,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.masks import both, greatest, masses, stretched
from stylecam.methods.paint_over.plate import Plate
from stylecam.perception.blobs import disc
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

UNTOUCHED = 128
_SLACK = np.ones((3, 3), np.uint8)  # an edge may be a small pixel out
_UNLIKE = 18, 36  # levels at which the plate's paint begins and ends to give way
_FAINT = 3  # levels of touch that are only noise
_STALE = 30, 50  # levels of touch from which the paint was made for something else, and is left flat
_SHADING = 40  # cells along the long side, in which a touch is worked out: too few to draw a face
_DRAWN_OUT = 0.58, 0.46  # paint's length in the photograph over that in the frame: enough, and too little
_SETTLING = 0.5  # share of the last doubt that is kept
_EDGE = 2  # small pixels past a plate's edge, for which its mirror image will do


class SmallFrame(NamedTuple):
    """What is read of a frame, at its small size."""

    scene: Scene
    image: Pixels
    person: Grey
    shares: Shares
    hands: Grey
    number: int  # from the start of the shot
    pace: int  # times fewer than every frame, at which the slow steps run

    @classmethod
    def of(cls, scene: Scene, size: Size, number: int, pace: int) -> SmallFrame:
        image = cv2.cvtColor(cv2.cvtColor(cv2.resize(scene.small, size), cv2.COLOR_YCrCb2RGB), cv2.COLOR_RGB2RGBA)
        shares = cv2.resize(scene.shares, size)
        nothing = np.zeros(size[::-1], np.uint8)
        person = 255 - cv2.extractChannel(shares, Part.BACKGROUND) if scene.presence else nothing
        hands = nothing if scene.hands is None else cv2.resize(scene.hands, size)
        return cls(scene, image, person, shares, hands, number, pace)

    @property
    def skin(self) -> Grey:
        return cv2.extractChannel(self.shares, Part.SKIN)

    def is_due(self, every: int, turn: int) -> bool:
        """Steps with another `turn` keep out of each other's frames."""
        return (self.number - turn) % (every * self.pace) == 0


class Under(NamedTuple):
    """A plate's small pictures, as they lie under a frame."""

    seen: Pixels
    expected: Pixels
    home: Places  # from which they were read

    @classmethod
    def of(cls, plate: Plate, grid: Grid, shift: Flow) -> Under:
        home = grid.small_places(shift)
        return cls(within(plate.seen, home), sampled(plate.expected, home), home)

    @property
    def shows(self) -> Grey:
        return cv2.extractChannel(self.seen, ALPHA)


class Laid(NamedTuple):
    """How a side lies in one frame, at the small size."""

    own: Grey  # where the plate's paint is right
    borrowed: Grey  # where the infill's must lie under it
    touch: Pixels  # what is to be added to the paint, plus UNTOUCHED; and where it is passthrough


def within(picture: Pixels, places: Places) -> Pixels:
    """A plate's `picture` at `places`, with 0 past its edges."""
    padded = cv2.copyMakeBorder(picture, *[_EDGE] * 4, cv2.BORDER_REPLICATE)
    return cv2.remap(padded, places + np.float32(_EDGE), None, cv2.INTER_LINEAR)


def unlike(image: Pixels, predicted: Pixels, under: Under, weight: float) -> Grey:
    """Where the frame is not what was photographed, in a way that the artist would have painted."""
    pairs = (image, under.seen), (predicted, under.expected)
    in_light, in_paint = (greatest(cv2.absdiff(now, _nearest(now, then))) for now, then in pairs)
    mismatch = cv2.min(in_light, cv2.convertScaleAbs(in_paint, alpha=1.5 * weight))
    return masses(stretched(cv2.blur(mismatch, (5, 5)), *_UNLIKE), 2)


def overstretched(grid: Grid, shift: Flow) -> Grey:
    """Where a sliver of paint has been drawn out over something that has come into view."""
    cell = grid.frame[0] / grid.coarse[0]
    by_x, by_y = (
        cv2.Sobel(shift, -1, dx, 1 - dx, scale=1 / (8 * cell), borderType=cv2.BORDER_REPLICATE) for dx in (1, 0)
    )
    (xx, yx), (xy, yy) = cv2.split(by_x), cv2.split(by_y)
    least = (cv2.magnitude(xx + yy + 2, yx - xy) - cv2.magnitude(xx - yy, yx + xy)) / 2  # the lesser singular value
    return cv2.resize(cv2.convertScaleAbs(ramp(cv2.blur(least, (3, 3)), *_DRAWN_OUT), alpha=255), grid.small)


def settled(doubt: Grey, before: Grey | None) -> Grey:
    return doubt if before is None else cv2.addWeighted(before, _SETTLING, doubt, 1 - _SETTLING, 0)


def decided(doubt: Grey) -> Grey:
    """A little wider, with a narrow edge: two paints that are mixed look like neither."""
    return stretched(blurred(cv2.dilate(doubt, disc(2)), 1), 80, 175)


def touch_for(predicted: Pixels, expected: Pixels, strength: Grey) -> Pixels:
    """Paint is moved by what the frame's colours ask for, beyond those that it was made for.

    Only as broad shading. In any detail, or on paint that is still to be made, this would add the camera's picture.
    """
    nearest, size = _nearest(predicted, expected), size_of(strength)
    cells = size_within(size, min(max(size), _SHADING))
    missed = cv2.dilate(resized(both(greatest(cv2.absdiff(predicted, nearest)), strength), cells), _SLACK)
    share = cv2.merge([both(strength, cv2.resize(255 - stretched(missed, *_STALE), size))] * 4)
    more, less = (
        cv2.threshold(both(cv2.subtract(*pair), share), _FAINT, 0, cv2.THRESH_TOZERO)[1]
        for pair in ((predicted, nearest), (nearest, predicted))
    )
    touch = cv2.resize(blurred(resized(cv2.addWeighted(more, 1, less, -1, UNTOUCHED), cells), 1), size)
    cv2.mixChannels([expected], [touch], (ALPHA, ALPHA))
    return touch


def _nearest(now: Pixels, then: Pixels) -> Pixels:
    """The colours nearest to `now` among those that `then` has thereabouts."""
    return cv2.min(cv2.max(now, cv2.erode(then, _SLACK)), cv2.dilate(then, _SLACK))
