"""What people hold, so far as one picture can tell it. In video, `things.py` takes it from there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from stylecam.arrays import Grey, Shares, Ycc
from stylecam.models.face import Face
from stylecam.perception.blobs import Colours, disc, edges_of, filled, mask_of, pieces, share_of, touching, widened
from stylecam.perception.parts import Part

_SKIN = 100  # of 255
_HEAD = 0.9  # face sizes from a face's middle within which skin is no hand
_NEAR_OUTLINE, _REACH = 0.25, 0.7  # face sizes: how far inside the figure a hand may be, and how far a thing may extend
_OWN, _PARTLY_OWN = 0.8, 0.55  # the share of a colour's pixels that lie within that reach
_THING = 0.03, 1.0  # its least and greatest area, in squared face sizes
_MOST_SKIN = 0.6  # the share of it that the parts network may take for skin
_MOST_INSIDE, _SURE = 0.9, 0.4  # the most of it that is in the figure already, and the least in its very own colours
_ENDED = 0.03  # the most of it that may lie at the end of the reach or of the picture: a table goes on
_OUTLINED = 0.75  # the share of its outline that is an edge
_CARD = 0.2, 8.0  # its least and greatest area, in squared face sizes
_PLAIN = 24  # levels between neighbours on its paper
_INK = 0.03, 0.6  # the share of it that is not plain
_SQUARENESS = 0.9  # the share of its rectangle that it fills, with the fingers that hold it
_BITE = 0.5  # the share of a corner's surroundings that is the figure, where the card is in front


def held_in(ycc: Ycc, shares: Shares, faces: Sequence[Face]) -> Grey:
    """A mask of the things in a reduced picture. `faces` are at its size."""
    things = np.zeros(ycc.shape[:2], np.uint8)
    if not faces:
        return things
    unit, figure = max(face.size for face in faces), mask_of(shares[..., Part.BACKGROUND] < 128)
    limbs = mask_of(shares[..., Part.SKIN] > _SKIN)
    for face in faces:
        cv2.circle(limbs, np.rint(face.centre).astype(int).tolist(), round(_HEAD * face.size), (0,), cv2.FILLED)
    limbs = cv2.morphologyEx(limbs, cv2.MORPH_OPEN, disc(1))
    for thing in (*_in_hand(ycc, figure, limbs, unit), *_cards(ycc, figure, limbs, unit)):
        things |= thing
    return things


def _in_hand(ycc: Ycc, figure: Grey, limbs: Grey, unit: float) -> Iterator[Grey]:
    """Small things that touch a hand, in colours that the rest of the picture has not."""
    if not (hands := limbs & widened(~figure, round(_NEAR_OUTLINE * unit))).any():
        return
    away = cv2.distanceTransform(~hands, cv2.DIST_L2, 3)
    reach, end = mask_of(away < _REACH * unit), mask_of(away > _REACH * unit - 2)
    edges = cv2.dilate(mask_of(edges_of(ycc) > _PLAIN), disc(1))
    colours = Colours(ycc)
    own = colours.owned(colours.counted(reach), colours.counted(~reach))
    sure = cv2.morphologyEx(mask_of(own > _OWN), cv2.MORPH_OPEN, disc(1))
    likely = cv2.morphologyEx(mask_of(own > _PARTLY_OWN) & reach, cv2.MORPH_OPEN, disc(1))
    likely = filled(cv2.morphologyEx(touching(likely, sure), cv2.MORPH_CLOSE, disc(3)))
    likely = cv2.morphologyEx(likely, cv2.MORPH_OPEN, disc(3))
    end[:2] = end[-2:] = end[:, :2] = end[:, -2:] = 255
    for piece in pieces(touching(likely, widened(hands, 3)), *np.multiply(_THING, unit**2)):
        if (
            share_of(piece, figure) < _MOST_INSIDE
            and share_of(piece, limbs) < _MOST_SKIN
            and share_of(piece, end) < _ENDED
            and share_of(piece, sure) > _SURE
            and _is_outlined(piece, figure, edges)
        ):
            yield cv2.dilate(piece, disc(1))


def _is_outlined(piece: Grey, figure: Grey, edges: Grey) -> bool:
    """Whether it ends at `edges` where it is clear of the figure. A patch of light on a wall fades away."""
    inner = cv2.erode(piece, disc(1), borderValue=(0,))
    rim = piece & ~inner & ~widened(figure, 2)
    return not rim.any() or share_of(rim, edges) > _OUTLINED


def _cards(ycc: Ycc, figure: Grey, limbs: Grey, unit: float) -> Iterator[Grey]:
    """Plain rectangles with something on them, in a hand or with a corner before the figure. A wall's are behind it."""
    plain = mask_of(edges_of(ycc) < _PLAIN)
    for paper in pieces(plain, _CARD[0] * unit**2, _CARD[1] * unit**2, connectivity=4):
        sheet, card = filled(paper), np.zeros_like(paper)
        outline = np.vstack(cv2.findContours(sheet, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0])
        corners = np.rint(cv2.boxPoints(cv2.minAreaRect(outline))).astype(np.int32)
        cv2.fillConvexPoly(card, corners, (255,))
        is_inked = _INK[0] < 1 - share_of(sheet, paper) < _INK[1]
        is_whole = ((corners > 1) & (corners < np.subtract(card.shape[::-1], 2))).all()
        if (
            not (is_inked and is_whole)
            or share_of(card, figure) > _MOST_INSIDE
            or share_of(card, sheet | limbs) < _SQUARENESS
        ):
            continue
        around = [cv2.circle(np.zeros_like(card), each, 9, (255,), cv2.FILLED) & ~widened(card, 2) for each in corners]
        if share_of(card, widened(limbs, 2)) > 0.01 or max(share_of(each, figure) for each in around) > _BITE:
            yield widened(card, 1)
