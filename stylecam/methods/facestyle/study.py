"""A portrait's head made fit to paint anybody's from: facing forward, evenly lit, with no beard and no hat."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LUMA,
    Bytes,
    Floats,
    Grey,
    Mask,
    Places,
    Size,
    X,
    Y,
    Ycc,
    blurred,
    pixel_grid,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.guides.facestyle import Relighting
from stylecam.guides.portrait import Portrait
from stylecam.guides.position import places_on
from stylecam.methods.facestyle.skin_filling import filled, local_mean, touches_of
from stylecam.models.face import CHEEKS, CHIN, FOREHEAD, JAW, LIPS, MIRRORED, NOSE, OVAL, Face
from stylecam.perception.outlines import OUTLINES, draw
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.style import Style
from stylecam.style.head import LARGEST_FACE
from stylecam.style.marks import AS_PARTS, Mark
from stylecam.style.named_points import usual_face

_SIZES, _ENLARGED = (LARGEST_FACE // 2, LARGEST_FACE), 1.1  # the faces of studies in pixels, and how far one may grow
# Lengths are in face sizes.
_TURNED = 0.62  # the width of a face's far side over its near side's, under which it is turned away
_CANVAS, _MIDDLE = (1.4, 1.9), 0.9  # of a head that is turned to the front, and how far down its face is
_MASK_FACE = 100  # pixels, at which masks are drawn
_BEARDED, _COVERED = 0.03, 0.12  # shares of the face: under a beard, and under hair or a hat
_MARGIN = 0.035  # around what covers a face, where its edge and its shadow are
_RIM, _DEEP_SHADOW = 0.12, 0.55  # near its edge, what has under this share of its luma is no skin
_FEATURES = (([NOSE], 0.0), (OUTLINES[Part.EYES], 0.035), (OUTLINES[Part.BROWS], 0.01))
_LIPS = ([LIPS], 0.008)
_DARKS = (([NOSE[5:10]], 0.01), (OUTLINES[Part.EYES], 0.015), (OUTLINES[Part.BROWS], 0.0), _LIPS)  # in any light
_SHADOW = 0.025  # a blur: what is broader is a light or a shadow
_OWN_LIGHT, _OWN_COLOUR = 0.1, 9  # the most of those that is left: as a share of luma, and in levels of chroma
_MODELLING = (22, 48)  # levels: the least and the most that a sitter is given
_GAINS = (0.7, 4)  # the least and the most by which that multiplies a luma
_LIP_SHADE = 0.85  # of the skin's luma, for lips that a beard hid

_studies: WeakKeyDictionary[Style, dict[int, Study]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Study:
    portrait: Portrait
    skin: Floats  # the mean colour of its face, in YCrCb
    is_rebuilt: bool  # if so, its lights and shadows say nothing
    was_bearded: bool  # if so, it has little of the painter's skin, and no lips
    modelling: float  # levels from the shadows of the face to its lights, as it was painted

    @property
    def light(self) -> Relighting:
        """The sitter's complexion is put in afterwards, since darker paint would only be the painted face's shadows."""
        return Relighting(gain=0.3, own_shape=1.0 if self.is_rebuilt else 0.6, modelling=self.modelling)


def study_of(style: Style, face_size: float = 0) -> Study:
    """Of a portrait, for painting faces `face_size` pixels high. It is kept for as long as `style` is."""
    made, size = (
        _studies.setdefault(style, {}),
        next((each for each in _SIZES if face_size < _ENLARGED * each), _SIZES[-1]),
    )
    if size not in made:
        made[size] = _study(style, size)
    return made[size]


@dataclass(frozen=True, eq=False)
class _View:
    """A head, with the marks of its parts at a reduced size."""

    ycc: Ycc
    face: Face
    marks: Grey

    def mask(self, *outlines: tuple[Sequence[list[int]], float]) -> Mask:
        """Of outlines on the face, each grown by so many face sizes."""
        mask = np.zeros_like(self.marks)
        for lines, grow in outlines:
            draw(mask, self.face.scaled(np.divide(size_of(mask), size_of(self.ycc))), lines, 1, grow=grow, smooth=False)
        return mask > 0

    def skin(self, *, bearded: bool) -> Mask:
        """The face, clear of what covers it. The network misses a moustache, so a beard fills all that it might."""
        covered = (self.marks != Mark.SKIN) | (self.mask(([JAW], 0)) & bearded)
        luma, oval = resized(self.ycc, size_of(covered))[..., LUMA], self.mask(([OVAL], 0))
        if (seen := oval & ~covered).any():  # its outline strays over the hair or the wall, which the marks miss
            rim = cv2.distanceTransform(seen.view(np.uint8), cv2.DIST_L2, 3) < _RIM * _MASK_FACE
            covered |= rim & (luma < _DEEP_SHADOW * np.median(luma[seen]))
        open_face = (oval & ~covered).view(np.uint8)
        return cv2.distanceTransform(open_face, cv2.DIST_L2, 3) > _MARGIN * _MASK_FACE

    def bare(self, *, bearded: bool) -> Mask:
        """The same without the features, and never empty."""
        choices = self.skin(bearded=bearded) & ~self.mask(*_FEATURES, _LIPS), self.mask(([OVAL], 0))
        return next((each for each in choices if each.any()), np.ones(self.marks.shape, bool))


def _study(style: Style, face_size: int) -> Study:
    assert style._head
    assert style._sitter
    head, marks = style._head.within(face_size), style._sitter.marks
    marks = np.where(style._usable(size_of(marks)), marks, np.uint8(Mark.NO_PAINT))
    size = size_within(size_of(head.image), max(head.image.shape) * _MASK_FACE / head.face.size)
    marks = sampled(marks, head.on_painting(_nodes(size, size_of(head.image)), size_of(marks)), cv2.INTER_NEAREST)
    view = _View(cv2.cvtColor(head.image, cv2.COLOR_RGB2YCrCb), head.face, marks)
    oval, sides = view.mask(([OVAL], 0)), _sides(head.face)
    turned, bearded = sides.min() < _TURNED * sides.max(), bool(np.sum(marks == Mark.BEARD) > _BEARDED * oval.sum())
    rebuilt = bool(
        turned or bearded or np.sum(oval & np.isin(marks, (Mark.HAIR, Mark.HEADWEAR))) > _COVERED * oval.sum()
    )
    bare = view.bare(bearded=bearded)
    modelling = float(np.clip(np.ptp(np.quantile(resized(view.ycc, size)[bare, LUMA], (0.2, 0.8))), *_MODELLING))
    if rebuilt:
        touches = touches_of(view.ycc, bare, head.face.size)
        view = _uncovered(_turned_to_front(view, bearded) if turned else view, touches, bearded, relit=turned)
    image = cv2.cvtColor(view.ycc, cv2.COLOR_YCrCb2RGB) if rebuilt else head.image
    shares = np.dstack([AS_PARTS[view.marks] == part for part in FIGURE_PARTS]) * np.uint8(255)
    usable = cv2.resize((view.marks != Mark.NO_PAINT) * np.uint8(255), size_of(image), interpolation=cv2.INTER_NEAREST)
    portrait = Portrait(image, [view.face], cv2.resize(blurred(shares, 0.7), size_of(image)), usable=usable)
    skin = resized(view.ycc, size_of(view.marks))[view.bare(bearded=False)].mean(axis=0)
    return Study(portrait, skin, rebuilt, bearded, modelling)


def _nodes(grid: Size, size: Size) -> Places:
    """The pixels of a picture of `size`, reduced to `grid`."""
    return ((pixel_grid(grid) + 0.5) * np.divide(size, grid) - 0.5).astype(np.float32)


def _uncovered(view: _View, touches: Floats, bearded: bool, *, relit: bool) -> _View:
    bare = view.bare(bearded=bearded)
    kept = bare | view.skin(bearded=bearded) | view.mask(*_FEATURES, *([] if bearded else [_LIPS]))
    lit = _evenly_lit(view, kept & ~view.mask(*_DARKS), bare) if relit else view.ycc.astype(np.float32)
    paint = filled(lit, bare, kept, view.face, touches)
    if bearded:
        lips = cv2.resize(view.mask(([LIPS], 0)).astype(np.float32), size_of(paint))
        paint[..., LUMA] *= 1 - (1 - _LIP_SHADE) * lips
    return _View(cv2.convertScaleAbs(np.maximum(paint, 0)), view.face, _bust(view))


def _evenly_lit(view: _View, skin: Mask, bare: Mask) -> Floats:
    """With the shadows on its `skin`, and their colours, brought near to those of its lit side."""
    light = local_mean(resized(view.ycc, size_of(bare)).astype(np.float32), skin | bare, _SHADOW * _MASK_FACE)
    lit = light[bare][light[bare, LUMA] >= np.quantile(light[bare, LUMA], 0.4)].mean(axis=0)
    limits = np.array([_OWN_LIGHT * lit[LUMA] + 1, _OWN_COLOUR, _OWN_COLOUR], np.float32)
    change = lit + limits * np.tanh((light - lit) / limits) - light
    change[..., LUMA] = np.clip(1 + change[..., LUMA] / (light[..., LUMA] + 1), *_GAINS)
    change, result = cv2.resize(change, size_of(view.ycc)), view.ycc.astype(np.float32)
    gain = np.sqrt(change[..., LUMA])  # the rest is added, or a shadow's brushwork would glare
    result[..., LUMA] = result[..., LUMA] * gain + (change[..., LUMA] - gain) * cv2.resize(
        light[..., LUMA], size_of(gain)
    )
    result[..., CHROMA] += change[..., CHROMA]
    return result


def _upright(face: Face) -> Places:
    """Its landmarks about its middle, with its lean undone, in face sizes."""
    down = (face.points[CHIN] - face.points[FOREHEAD]) / face.size
    return (face.points - face.centre) @ np.array([[down[Y], down[X]], [-down[X], down[Y]]]) / face.size


def _sides(face: Face) -> Floats:
    """How wide its left and right are, from the bridge of the nose."""
    points = _upright(face)
    return np.maximum((points[CHEEKS, X] - points[NOSE[0], X]) * (-1, 1), 0)


def _turned_to_front(view: _View, bearded: bool) -> _View:
    """A frontal head, both halves of which are the side that is better seen: the wider, unless it is in deep shadow."""
    painted, usual = view.face, usual_face()
    heights = _upright(painted)[:, Y]
    points = np.column_stack([usual.points[:, X] / usual.size, (heights + heights[MIRRORED]) / 2])
    width, height = (2 * round(each * painted.size / 2) for each in _CANVAS)
    size = width, height
    face = Face((points * painted.size + ((width - 1) / 2, _MIDDLE * painted.size)).astype(np.float32))
    grid = size_within(size, _MASK_FACE * _CANVAS[1])
    nodes = places_on(painted, face, _nodes(grid, size))
    scale = np.divide(size_of(view.marks), size_of(view.ycc))
    marks = sampled(view.marks, ((nodes + 0.5) * scale - 0.5).astype(np.float32), cv2.INTER_NEAREST)
    front = _View(sampled(view.ycc, cv2.resize(nodes, size), cv2.INTER_CUBIC), face, marks)
    bare, luma = front.bare(bearded=bearded), resized(front.ycc, grid)[..., LUMA].astype(np.float32)
    halves = np.s_[:, : grid[0] // 2], np.s_[:, grid[0] // 2 :]
    lights = [np.sum(luma[half] * bare[half]) / (bare[half].sum() + 1) for half in halves]
    left, right = _sides(painted) * np.square(lights)
    return _View(_symmetric(front.ycc, left=left > right), face, _symmetric(marks, left=left > right))


def _symmetric(picture: Bytes, *, left: bool) -> Bytes:
    on_left = np.arange(picture.shape[1]) < picture.shape[1] / 2
    return np.where((on_left == left).reshape(1, -1, *[1] * (picture.ndim - 2)), picture, picture[:, ::-1])


def _bust(view: _View) -> Grey:
    """The marks of a rebuilt head, which is skin all over: a face and neck, with hair above and clothes below."""
    x, y = np.moveaxis((_nodes(size_of(view.marks), size_of(view.ycc)) - view.face.centre) / view.face.size, 2, 0)
    marks = np.select([y > 0.85, np.hypot(x / 0.62, (y + 0.2) / 0.66) < 1], [Mark.CLOTHES, Mark.HAIR], Mark.BACKGROUND)
    head, neck = np.hypot(x / 0.48, (y + 0.08) / 0.62) < 1, (np.abs(x) < 0.32) & (y > 0) & (y <= 0.85)
    marks[head | neck | view.mask(([OVAL], 0))] = Mark.SKIN
    return marks.astype(np.uint8)
