"""Finds, in one frame, what stands before the room and belongs with the figure.

It differs from the room's plate, touches the figure, has an outline that the plate has not, and came moving. The last
two tell it from a shadow, from a screen that changes, and from room that was hidden when the plate was made.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Ints, Ycc
from stylecam.perception.blobs import (
    Colours,
    box_of,
    disc,
    edges_of,
    filled,
    mask_of,
    pieces,
    share_of,
    touching,
    widened,
)
from stylecam.perception.room import Room, difference

LEAST, _MOST = 0.0012, 0.4  # shares of the frame: the smallest thing and the largest
REACH = 12  # pixels by which a thing may grow in a frame
MOVED = 0.2  # the share of a thing's edges that change when it moves
_EDGE, _NEW_EDGE = 12, 1.4  # levels that make an edge, and times the plate's that make it a new one
_OUTLINED = 0.5  # the share of a thing's outline that is a new edge
_JUDGED = 0.15  # the share of its outline that must lie on the plate, for a thing to be dropped by that
_WHOLLY_OWN, _OWN, _SHARED, _FOREIGN = 0.85, 0.5, 0.12, 0.03  # shares of a colour's pixels that are on things
_FAMILIAR = 0.35  # the share of a piece that has the colours of skin or of a known thing, if it is one
_STANDING_OUT = 0.2  # a new thing's least area, as a share of all else that has changed
_THERE = 0.3  # the share of any other that must have been in view already
_TEXTURED, _SLIDING = 2.5, 0.6  # levels between neighbours that are more than noise; and the change for each, in motion
_ROOM, _FIGURE, _THING = 1, 2, 3  # markers of the watershed


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of a reduced frame. The `Grey` ones are masks."""

    ycc: Ycc
    before: Ycc
    colours: Colours
    room: Room
    same: Grey  # as the plate
    changed: Grey
    body: Grey  # surely the figure
    clear: Grey  # well away from it
    kept: Grey  # the last frame's things, where they are now
    familiar: Floats  # the count of their colours, and of the skin's

    def things(self) -> Grey | None:
        """Seeds are what is new and what was kept. They spread over their own colours, then to the nearest edges."""
        colours, kept, body, same, changed = self.colours, self.kept, self.body, self.same, self.changed
        seeds = cv2.erode(self._arrivals(), disc(1)) | cv2.erode(kept & ~same, disc(2))
        if not seeds.any():
            return None
        known = seeds | kept
        theirs, reach = colours.counted(known), widened(known, REACH)
        own = colours.owned(theirs, colours.counted(self.clear & ~widened(known, 2)))
        shared, alike = mask_of(own > _SHARED), mask_of(own > _OWN) & ~same | mask_of(own > _WHOLLY_OWN)
        seeds &= shared | cv2.erode(seeds, disc(3))
        seeds |= cv2.erode(touching(alike & reach & (kept | ~body), known), disc(1))
        doubted = cv2.dilate(changed | kept | seeds | ~self.room.known, disc(2)) & reach
        doubted &= ~cv2.erode(same | (self.clear & ~changed & ~kept & mask_of(own < _FOREIGN)), disc(1))
        markers = np.where(doubted, 0, _ROOM)
        markers[(body & ~cv2.dilate(kept, disc(1))) > 0] = _FIGURE
        markers[seeds > 0] = _THING
        bodily = body & mask_of(colours.owned(theirs, colours.counted(body & ~known)) < _OWN)
        found = _flooded(self.ycc, markers) & (changed | seeds | shared & ~same) & ~bodily
        things = np.zeros_like(found)
        for piece in self._pieces(filled(cv2.morphologyEx(found, cv2.MORPH_CLOSE, disc(2)))):
            things |= piece
        return things if things.any() else None

    def _arrivals(self) -> Grey:
        """A hand is too fast to be seen twice in one place, so it is known by its colour."""
        arrivals = np.zeros_like(self.kept)
        for piece in self._pieces(cv2.morphologyEx(self.changed & ~self.body, cv2.MORPH_OPEN, disc(1))):
            is_kept = share_of(piece, self.kept) > _OUTLINED
            if is_kept or (self._stands_out(piece) and (self._is_familiar(piece) or self._is_moving(piece))):
                arrivals |= piece
        return arrivals

    def _pieces(self, mask: Grey) -> list[Grey]:
        """Those that are outlined, and touch the figure. A raised hand may join it only outside the frame."""
        found = []
        for piece in pieces(mask, LEAST * mask.size, _MOST * mask.size):
            is_cut_off = piece[-2:].any() or piece[:, :2].any() or piece[:, -2:].any()
            if (piece & self._near).any() or (is_cut_off and self._is_familiar(piece)):
                rim, judged = piece & ~cv2.erode(piece, disc(1)), self.room.known & ~self._near
                is_unjudged = share_of(rim, judged) < _JUDGED and share_of(piece, self.kept) > _OUTLINED
                if is_unjudged or not (rim & judged).any() or share_of(rim & judged, self._new_edges) >= _OUTLINED:
                    found.append(piece)
        return found

    def _stands_out(self, piece: Grey) -> bool:
        """Under a camera that travels, slivers of the room differ from the plate everywhere."""
        elsewhere = self.changed & self.clear & ~widened(piece | self.kept, REACH)
        return cv2.countNonZero(piece) > _STANDING_OUT * cv2.countNonZero(elsewhere)

    def _is_familiar(self, piece: Grey) -> bool:
        return share_of(piece, self._familiar) > _FAMILIAR

    def _is_moving(self, piece: Grey) -> bool:
        """Room that is being uncovered has a moving outline too, but its own texture stands still."""
        piece, there = piece & ~self._near, self.room.unlike(self.before)
        if share_of(piece, there) < _THERE:
            return False
        shaking = moved(self.ycc, self.before, self.same & ~widened(self.changed | self.body, 2 * REACH))
        if moved(self.ycc, self.before, piece) < MOVED + shaking:
            return False
        now, then, inner = cv2.blur(self.ycc, (5, 5)), cv2.blur(self.before, (5, 5)), cv2.erode(piece & there, disc(4))
        texture, change = (cv2.mean(each, inner)[0] for each in (edges_of(then), difference(now, then)))
        return texture < _TEXTURED or change > _SLIDING * texture

    @cached_property
    def _near(self) -> Grey:
        """The plate stops short of the figure, and so does what differs from it."""
        return widened(self.body, 4) | widened(~self.clear, 2) & widened(self.body, REACH)

    @cached_property
    def _new_edges(self) -> Grey:
        least = cv2.convertScaleAbs(edges_of(self.room.plate), alpha=_NEW_EDGE, beta=_EDGE)
        return cv2.dilate(mask_of(edges_of(self.ycc) > least), disc(1))

    @cached_property
    def _familiar(self) -> Grey:
        return mask_of(self.colours.owned(self.familiar, self.colours.counted(self.same & self.clear)) > _WHOLLY_OWN)


def moved(ycc: Ycc, before: Ycc, where: Grey) -> float:
    """The share of the edges there `before` that have changed."""
    if (box := box_of(where)) is None:
        return 0
    change = difference(cv2.blur(ycc[box], (3, 3)), cv2.blur(before[box], (3, 3)))
    return share_of(where[box] & mask_of(edges_of(before[box]) > 2 * _EDGE), mask_of(change > _EDGE))


def _flooded(ycc: Ycc, markers: Ints) -> Grey:
    """Where the watershed gives the things. It leaves out a picture's border, which is added for it."""
    padded = cv2.copyMakeBorder(ycc, 1, 1, 1, 1, cv2.BORDER_REPLICATE)
    return mask_of(cv2.watershed(padded, np.pad(markers.astype(np.int32), 1, "edge"))[1:-1, 1:-1] == _THING)
