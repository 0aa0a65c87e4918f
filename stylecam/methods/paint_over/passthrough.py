"""Where the artist left the photograph as it was, or only changed its colours. The frame is shown so there."""

from __future__ import annotations

import math
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Bytes, Grey, Image, Mask, Plane, Size, blurred, resized
from stylecam.engine.colour.mapping import ColourMap
from stylecam.methods.paint_over.masks import filled_in, greatest, masses
from stylecam.perception.blobs import disc, mask_of, touching

_CLOSE, _SCATTER = (10, 28), 7  # levels by which saving and the map may be out; between those, times the usual
_CLOSE_IN_DETAIL = 0.6  # more, for each level of detail
_MAPPED_MARK = 25  # levels more by which some of a mark must stand out, to be told from the map's own errors
_LOSSLESS = 2  # levels, in place of `_CLOSE`, if most pixels are exactly the photograph's
_FUNCTION = 6  # levels of scatter, from which paint is no function of colour
_LEAST_TWINS = 50  # pairs of pixels of one colour, without which any painting could be learnt by heart
_NEAR = 6.0  # pixels over which the finest detail is compared
_FAINT = 0.25  # squared levels of it: fainter is no evidence
_STRONG = 3  # levels of it past which it counts no more: a smoothing filter keeps edges, and only loses the grain
_FAITHFUL = 0.66  # the share of it that a painting must keep
_LEAST, _MOSTLY, _MOST = 0.02, 0.6, 0.8  # shares of the picture
_PARTLY, _FLAT = 0.2, 0.25  # share of the picture that is bare, and of the finest detail that flat paint keeps
_EXAMPLES = 3  # one pixel in so many


class Passthrough(NamedTuple):
    where: Grey
    colours: ColourMap | None  # None if they are the photograph's


def passthrough_in(painting: Image, photograph: Image, size: Size) -> Passthrough:
    """At a reduced `size`. Colours are paired before that, since a mixture does not map to a mixture of paints."""
    small = resized(painting, size)
    colours, paints = (
        cv2.resize(each, size, interpolation=cv2.INTER_NEAREST).reshape(-1, 3) for each in (photograph, painting)
    )

    def mapped_by(examples: Mask) -> tuple[ColourMap, Mask]:
        chosen = np.flatnonzero(examples)[::_EXAMPLES]
        exact = ColourMap.fitted(colours[chosen], paints[chosen], exact=True)
        return exact, _following(small, resized(exact(photograph), size), _MAPPED_MARK)

    bare = _following(small, resized(photograph, size), 0)
    may_be_mapped = bare.mean() < _MOST and _scatter(colours, paints) < _FUNCTION
    exact, mapped = mapped_by(np.ones_like(bare)) if may_be_mapped else (None, bare)
    if exact and _LEAST < mapped.mean() < 1 - _LEAST:  # once more, without the marks
        exact, mapped = mapped_by(mapped)
    is_mapped = mapped.mean() > max(_MOSTLY, (1 + bare.mean()) / 2)
    if is_mapped and bare.mean() > _PARTLY and _is_flat(small, resized(photograph, size), mapped & ~bare):
        is_mapped = False  # a face of one colour before a dark wall is a function of colour too, but is meant to hide
    where = mapped if is_mapped else bare
    return Passthrough(where * np.uint8(255 * (where.mean() > _LEAST)), exact if is_mapped else None)


def _is_flat(painting: Image, photograph: Image, where: Mask) -> bool:
    painted, seen = (np.abs(_detail(each))[where] for each in (painting, photograph))
    return bool(where.any() and np.median(painted) < _FLAT * np.median(seen))


def _scatter(colours: Bytes, paints: Bytes) -> float:
    """How far apart, in levels, the paints of one colour usually are."""
    codes = colours.astype(np.int32) @ (1, 1 << 8, 1 << 16)
    order = np.argsort(codes[::_EXAMPLES]) * _EXAMPLES
    gaps = np.abs(np.diff(paints[order].astype(np.int16), axis=0)).max(axis=1)[np.diff(codes[order]) == 0]
    return float(np.median(gaps)) if len(gaps) > _LEAST_TWINS else math.inf


def _following(painting: Image, other: Image, mark: int) -> Mask:
    """Flat paint may be close to `other` by chance, so the finest detail nearby must be the same too."""
    detail, others = _detail(painting), _detail(other)
    gap = greatest(cv2.absdiff(blurred(painting, 0.7), blurred(other, 0.7)))
    scatter = _SCATTER * np.median(gap)
    slack = scatter if _CLOSE[0] < scatter <= _CLOSE[1] else _CLOSE[0]
    slack = _LOSSLESS if not mark and np.mean(painting == other) > _MOSTLY else slack
    slack += _CLOSE_IN_DETAIL * cv2.dilate(abs(others), disc(2))
    close = gap <= slack
    counted = cv2.erode(close.view(np.uint8), disc(2)).astype(np.float32)
    detail, others = (np.clip(each, -_STRONG, _STRONG) for each in (detail, others))
    shared, energy = (blurred(each * others * counted, _NEAR) for each in (detail, others))
    if close.mean() > _MOST and shared.sum() > _FAITHFUL * energy.sum() > _FAINT * close.size / 4:  # only marks differ
        close = touching(mask_of(~close), mask_of(gap > slack + mark)) == 0
    else:
        close &= filled_in(shared / (energy + 1e-6), (energy / (energy + _FAINT)) ** 2) > _FAITHFUL
    return masses(close.view(np.uint8), 3) > 0


def _detail(image: Image) -> Plane:
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY).astype(np.float32)
    return grey - blurred(grey, 1.5)
