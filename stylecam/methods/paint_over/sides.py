"""A painting and its photograph, parted into the figure and the ground. This is worked out once for a pair."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, Shares, Size, blurred, grown, ramp, resized, size_of, size_within
from stylecam.engine.colour.mapping import ColourMap
from stylecam.guides.features import BROWS, EYES_AND_LIPS, NOSE, Feature, mark
from stylecam.methods.paint_over.findings import findings_in
from stylecam.methods.paint_over.masks import greatest
from stylecam.methods.paint_over.openings import Openings, openings_of
from stylecam.methods.paint_over.passthrough import Passthrough, passthrough_in
from stylecam.methods.paint_over.silhouette import silhouette_of
from stylecam.models.face import Face
from stylecam.perception.blobs import disc
from stylecam.perception.outlines import ovals_of
from stylecam.perception.parts import UNMARKED, Part
from stylecam.style import Style
from stylecam.style.marks import Mark
from stylecam.style.pair import Pair

_VIEW_SIDE = 640  # pixels, of the masks
_EXAMPLES = 2  # one pixel in so many
_HALO = 5  # pixels of the wall around the painted figure, which are tinged by it
_OUTLINE = 12  # pixels to either side of a figure's edge
_LEAST = 0.01  # share of the picture from which a side can lend paint
_ODD, _LEAST_ODD = 2.0, 40  # a mark is so many times as far from its colour's paint as is usual, and levels more
_AROUND = 61  # pixels across which that is judged
_FEATURES = 0.035  # face sizes around them that lend no paint
_FOLLOWING = 0.15, 0.6  # of a painting that ignores its photograph, and of one that is held to it
_FAINT = 4.0  # squared levels of form that are no evidence
_BAND = 1.0, 5.0  # pixels, at half that size: the sizes of form by which a painting is judged to follow its photograph


@dataclass(frozen=True, eq=False)
class Side:
    """The masks are all of one reduced size."""

    cover: Grey  # of its paint
    shows: Grey  # where the photograph shows it
    lends: Mask  # the paint that may be used elsewhere
    colours: ColourMap
    weight: float  # 0..1: how far the painted forms are the photograph's, and so how far the paint is to follow a frame
    weights: Grey  # the same at each place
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
    added: Grey  # around what the artist has added to the figure, such as a hat
    passthrough: Grey
    passthrough_colours: ColourMap | None
    masks: int  # faces that are painted, if something else is not
    is_body_passthrough: bool

    @property
    def is_masked(self) -> bool:
        """Whether a painted face lies beside something that shows the frame."""
        return bool(self.masks and self.passthrough.any())


class _Views(NamedTuple):
    painting: Image
    photograph: Image
    passthrough: Mask


_lock = threading.Lock()


def sides_of(style: Style) -> Sides:
    assert style._pair
    with _lock:
        if "sides" not in style._pair.prepared:
            style._pair.prepared["sides"] = _sides(style, style._pair)
        return style._pair.prepared["sides"]


def view_size(pair: Pair) -> Size:
    whole = size_of(pair.photograph)
    return size_within(whole, min(max(whole), _VIEW_SIDE))


def _sides(style: Style, pair: Pair) -> Sides:
    whole, size = size_of(pair.photograph), view_size(pair)
    found = findings_in(style, size)
    if pair.bare:  # the artist's marks are still told from the rest, but none of it shows the frame
        passthrough, (drawn, untouched) = Passthrough(np.zeros(size[::-1], np.uint8), None), pair.bare
    else:
        passthrough = passthrough_in(pair.painting, pair.photograph, size)
        drawn, untouched = pair.painting, passthrough.where > 0
    views = _Views(resized(pair.painting, size), resized(pair.photograph, size), untouched)
    marks = style._corrections.marks_at(size) if style._corrections else np.full(size[::-1], UNMARKED, np.uint8)
    faces, figure = [face.scaled(np.divide(size, whole)) for face in found.faces], found.figure > 127

    cover = silhouette_of(resized(drawn, size), views.photograph, figure, views.passthrough)
    cover = np.where(marks < Mark.NO_PAINT, marks != Mark.BACKGROUND, cover)
    wall = cv2.dilate((cover | figure).view(np.uint8), disc(_HALO)) == 0
    features = mark(np.zeros(figure.shape, np.uint8), faces, [Feature([*EYES_AND_LIPS, *BROWS, *NOSE], _FEATURES)])
    spare, around = (features == 0) & (marks != Mark.NO_PAINT), grown(figure, _OUTLINE)
    added = grown(cover & ~around, _OUTLINE)
    outline = around & grown(~figure, _OUTLINE) & ~grown(added, 2 * _OUTLINE)

    ovals = (ovals_of([face], size) > 0 for face in faces)
    masks = [oval & ~untouched for oval in ovals if untouched.any() and 2 * untouched[oval].sum() < oval.sum()]
    figure_side = _side(views, cover, found.figure, spare, outline & spare)
    if masks:  # skin that comes into view is then painted as the face is, and not left bare like the neck
        bare_skin = grown(untouched & (found.shares[..., Part.SKIN] > 127), _HALO)
        figure_side = replace(figure_side, lends=figure_side.lends & ~bare_skin | np.any(masks, axis=0) & spare)

    body = figure & (ovals_of(faces, size) == 0)
    largest = max(faces, key=lambda face: face.size, default=None)
    return Sides(
        pair=replace(pair),  # one that does not hold these in turn, so that both are freed at once
        figure=figure_side,
        ground=_side(views, np.ones_like(wall), wall * np.uint8(255), spare, None),
        is_peopled=bool(figure.any()),
        faces=found.faces,
        openings=openings_of(views.painting, views.photograph, largest) if largest else None,
        shares=found.shares,
        hands=found.hands,
        added=added * np.uint8(255),
        passthrough=passthrough.where,
        passthrough_colours=passthrough.colours,
        masks=len(masks),
        is_body_passthrough=2 * np.count_nonzero(passthrough.where[body]) > body.sum(),
    )


def _side(views: _Views, cover: Mask, shows: Grey, spare: Mask, outline: Mask | None) -> Side:
    """A figure's `outline` would pass for a mark, but is lent. A side that the photograph lacks has all its paint."""
    own = shows > 127 if np.mean(shows > 127) > _LEAST else np.ones_like(cover)
    colours = ColourMap.fitted(*(each[own][::_EXAMPLES] for each in (views.photograph, views.painting)))
    expected = colours(views.photograph)
    lends = own & spare & ~_marks(views.painting, expected, own, views.passthrough)
    lends = lends if outline is None else lends | outline
    cover_mask, lends = blurred(cover * np.uint8(255), 0.8), lends if lends.mean() > _LEAST else own
    return Side(cover_mask, shows, lends, colours, *_following(views.painting, expected, own), outline is None)


def _marks(painting: Image, expected: Image, own: Mask, passthrough: Mask) -> Mask:
    """What the artist added to the photograph. It belongs to its spot alone."""
    gap = greatest(cv2.absdiff(blurred(painting, 2), blurred(expected, 2)))
    odd = ~passthrough if passthrough[own].mean() > 0.5 else gap > _LEAST_ODD + _ODD * cv2.medianBlur(gap, _AROUND)
    return cv2.dilate(odd.view(np.uint8), disc(4)) > 0


def _following(painting: Image, expected: Image, own: Mask) -> tuple[float, Grey]:
    """In all, and at each place.

    Colours go with places, so even a painting that ignores its photograph is partly predicted by it. Its forms are not.
    """
    size = size_within(size_of(own), max(own.shape) / 2)
    painting, expected, own = resized(painting, size), resized(expected, size), resized(own.view(np.uint8), size) > 0
    inner = ~grown(~own, int(_BAND[1]))
    counted = (inner if inner.any() else own)[..., None]
    painted, predicted = (
        (blurred(each, _BAND[0]) - blurred(each, _BAND[1])) * counted
        for each in (painting.astype(np.float32), expected.astype(np.float32))
    )
    shared, energy = (np.einsum("ijk,ijk->ij", each, predicted) for each in (painted, predicted))
    whole = shared.sum() / (energy.sum() + 3 * counted.sum())
    nearby = (blurred(shared, _BAND[0] * 3) + _FAINT * whole) / (blurred(energy, _BAND[0] * 3) + _FAINT)
    weight = float(ramp(whole, *_FOLLOWING))
    return weight, np.rint(255 * np.minimum(ramp(nearby, *_FOLLOWING), weight)).astype(np.uint8)
