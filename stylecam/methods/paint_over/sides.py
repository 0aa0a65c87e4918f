"""A painting and its photograph, parted into the figure and the ground. This is worked out once for a style."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, Shares, blurred, grown, ramp, resized, size_of, size_within
from stylecam.methods.paint_over.colour_map import ColourMap
from stylecam.methods.paint_over.masks import disc, greatest
from stylecam.methods.paint_over.openings import Openings, openings_of
from stylecam.methods.paint_over.plain import plain_in
from stylecam.methods.paint_over.silhouette import silhouette_of
from stylecam.models.face import BROWS, EYES, LIPS, NOSE, Face
from stylecam.perception.outlines import draw
from stylecam.perception.parts import UNMARKED, Part
from stylecam.perception.scene import Scene
from stylecam.perception.stream import Perception
from stylecam.style import Style
from stylecam.style.marks import Mark
from stylecam.style.pair import Pair
from stylecam.system.devices import Request, asking_for

_VIEW_SIDE, _SEEN_SIDE = 640, 1280  # pixels: of the masks, and of the photograph as the networks are given it
_HALO = 5  # pixels of the wall around the painted figure, which are tinged by it
_OUTLINE = 12  # pixels to either side of a figure's edge
_LEAST = 0.01  # share of the picture from which a side can lend paint
_ODD, _LEAST_ODD = 2.0, 40  # a mark is so many times as far from its colour's paint as is usual, and levels more
_AROUND = 61  # pixels across which that is judged
_FEATURES = 0.035  # face sizes around them that lend no paint
_FOLLOWING = 0.15, 0.6  # of a painting that ignores its photograph, and of one that is held to it
_FAINT = 4.0  # squared levels of form that are no evidence
_BAND = 2.0, 10.0  # pixels: the sizes of form by which a painting is judged to follow its photograph


@dataclass(frozen=True, eq=False)
class Side:
    """The masks are all of one reduced size."""

    cover: Grey  # of its paint
    shows: Grey  # where the photograph shows it
    lends: Mask  # the paint that may be used elsewhere
    colours: ColourMap
    heed: float  # 0..1: how far the painted forms are the photograph's, and so how far the paint is to follow a frame
    heeds: Grey  # the same at each place
    is_ground: bool


@dataclass(frozen=True, eq=False)
class Sides:
    pair: Pair
    figure: Side
    ground: Side
    is_peopled: bool
    faces: list[Face]  # on the pair
    openings: Openings | None  # by the largest
    shares: Shares
    hands: Grey
    plain: Grey
    plain_colours: ColourMap | None


_known: WeakKeyDictionary[Style, Sides] = WeakKeyDictionary()
_lock = threading.Lock()


def sides_of(style: Style) -> Sides:
    with _lock:
        if style not in _known:
            _known[style] = _sides(style)
        return _known[style]


def _sides(style: Style) -> Sides:
    pair = style._pair
    assert pair
    whole = size_of(pair.photograph)
    with asking_for(Request("cpu")):
        scene = Perception().see(resized(pair.photograph, size_within(whole, min(max(whole), _SEEN_SIDE))))
    size = size_within(whole, min(max(whole), _VIEW_SIDE))
    painting, photograph = resized(pair.painting, size), resized(pair.photograph, size)
    faces, shares = _faces(style, scene), cv2.resize(scene.shares, size)
    marks = style._corrections.marks_at(size) if style._corrections else np.full(size[::-1], UNMARKED, np.uint8)
    plain = plain_in(pair.painting, pair.photograph, size)

    figure = (255 - shares[..., Part.BACKGROUND]) * (scene.presence > 0)
    cover = silhouette_of(painting, photograph, figure > 127, plain.where > 0)
    cover = np.where(marks < Mark.NO_PAINT, marks != Mark.BACKGROUND, cover)
    wall = cv2.dilate((cover | (figure > 127)).view(np.uint8), disc(_HALO)) == 0
    features = np.zeros_like(figure)
    for face in faces:
        draw(features, face.scaled(np.divide(size, whole)), [*EYES, *BROWS, LIPS, NOSE], 255, grow=_FEATURES)
    outline = grown(figure > 127, _OUTLINE) & grown(figure <= 127, _OUTLINE)  # which is a mark, but one to be lent
    inner = ~outline | (grown(cover & ~grown(figure > 127, _OUTLINE), 2 * _OUTLINE))
    spare = (features == 0) & (marks != Mark.NO_PAINT)

    def side(cover: Mask, shows: Grey, rim: int) -> Side:
        own = shows > 127 if np.mean(shows > 127) > _LEAST else np.ones_like(cover)
        colours = ColourMap(photograph[own], painting[own])
        expected = colours(photograph)
        lends = grown(own, rim) & spare & ~(_marks(painting, expected, own, plain.where > 0) & inner)
        heed, heeds = _following(painting, expected, own)
        return Side(
            blurred(cover * np.uint8(255), 0.8),
            shows,
            lends if lends.mean() > _LEAST else own,
            colours,
            heed,
            heeds,
            not rim,
        )

    hands = np.zeros_like(figure) if scene.hands is None else cv2.resize(scene.hands, size)
    largest = max(faces, key=lambda face: face.size, default=None)
    openings = openings_of(painting, photograph, largest.scaled(np.divide(size, whole))) if largest else None
    sides = side(cover, figure, _OUTLINE), side(np.ones_like(wall), wall * np.uint8(255), 0)
    return Sides(pair, *sides, scene.presence > 0, faces, openings, shares, hands, *plain)


def _faces(style: Style, scene: Scene) -> list[Face]:
    """Those of the photograph, but for one that the user has placed."""
    assert style._pair
    whole = size_of(style._pair.photograph)
    faces = [face.scaled(np.divide(whole, scene.size)) for face in scene.faces]
    if style._corrections and not style._corrections.portrait:
        return []
    if style._sitter and (not faces or (style._corrections and style._corrections.landmarks)):
        placed = style._sitter.face.scaled(np.divide(whole, size_of(style.image)))
        return [placed, *(face for face in faces if not placed.overlaps(*face.centre))]
    return faces


def _marks(painting: Image, expected: Image, own: Mask, plain: Mask) -> Mask:
    """What the artist added to the photograph. It belongs to its spot alone."""
    gap = greatest(cv2.absdiff(blurred(painting, 2), blurred(expected, 2)))
    odd = ~plain if plain[own].mean() > 0.5 else gap > _LEAST_ODD + _ODD * cv2.medianBlur(gap, _AROUND)
    return cv2.dilate(odd.view(np.uint8), disc(4)) > 0


def _following(painting: Image, expected: Image, own: Mask) -> tuple[float, Grey]:
    """In all, and at each place.

    Colours go with places, so even a painting that ignores its photograph is partly foretold by it. Its forms are not.
    """
    inner = ~grown(~own, int(_BAND[1]))
    counted = (inner if inner.any() else own)[..., None]
    painted, foretold = (
        (blurred(each, _BAND[0]) - blurred(each, _BAND[1])) * counted
        for each in (painting.astype(np.float32), expected.astype(np.float32))
    )
    shared, energy = (np.einsum("ijk,ijk->ij", each, foretold) for each in (painted, foretold))
    whole = shared.sum() / (energy.sum() + 3 * counted.sum())
    nearby = (blurred(shared, _BAND[0] * 3) + _FAINT * whole) / (blurred(energy, _BAND[0] * 3) + _FAINT)
    heed = float(ramp(whole, *_FOLLOWING))
    return heed, np.rint(255 * np.minimum(ramp(nearby, *_FOLLOWING), heed)).astype(np.uint8)
