"""The lines that a draughtsman would find in a picture.

They are a difference of Gaussians, smoothed along the edges (Kang, Lee and Chui 2007; Winnemöller et al. 2012), and
measured against their surroundings, so that a pale shirt on a pale wall is outlined as firmly as dark hair.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Plane, between, size_of
from stylecam.methods.strokes.handling import Handling
from stylecam.methods.strokes.simplifying import COARSE, EdgeField, halved

_BUSY, _CLUTTER = 1.5, np.float32(0.8)  # levels of difference all around, past which foliage is only suggested
_GRAINY = np.float32(6)  # times the difference in the calmest places, which is a photograph's grain
_SPECK = np.float32(0.7)  # of a faint line: with less than this around it, a mark is a speck and is left out
_THINNEST = 0.7  # pixels: the least for the finer Gaussian
_FAINT, _FAINT_ON_FACE = 1.1, 1.8  # levels of a difference that are half a line; and more on bare skin
_PEAKS = 1.2, 0.7  # of a line that swells with the contrast, and of one that is cut in a block
_LONG_LINED = 0.6  # the weight of line from which it is smoothed further
_NEIGHBOURS = np.ones((3, 3), np.uint8)


class Pen(NamedTuple):
    width: float  # in the painting's pixels, of the finer Gaussian
    passes: int  # of smoothing along the line
    peak: float  # the strength to which a line is cut back, so that a firm one is no broader than a faint one


def pen_of(handling: Handling) -> Pen:
    cut = handling.flat * (1 - handling.washed / 2) * (1 - handling.leaded)
    return Pen(handling.line_width, 3 if handling.line > _LONG_LINED else 2, between(*_PEAKS, cut))


def lines_in(shape: Plane, edges: EdgeField, pen: Pen, bare: Grey, coarseness: float) -> Plane:
    """Over about 1/2 on the dark side of an edge, and along a dark ridge. There are fewer where it is `bare`."""
    sigma = max(pen.width / coarseness, _THINNEST)
    narrow, wide = ((2 * round(1.9 * each * sigma) + 1,) * 2 for each in (1, 1.45))
    sharp = cv2.GaussianBlur(shape, narrow, sigma)
    depth = cv2.GaussianBlur(sharp, wide, 1.45 * sigma) - sharp
    depth = edges.along(depth, *((1, 2, 3) if coarseness > COARSE else (2, 3, 4))[: pen.passes])
    usual = cv2.resize(_usual_depths(depth, bare), size_of(depth))
    deepest = cv2.dilate(np.abs(depth), _NEIGHBOURS)
    return cv2.divide(depth, cv2.max(usual, deepest * np.float32(1 / pen.peak)))


def _usual_depths(depth: Plane, bare: Grey) -> Plane:
    """What a line must stand out from, at half the size."""
    usual = cv2.GaussianBlur(np.abs(halved(depth)), (5, 5), 1.75)
    calm = np.sort(usual[::4, ::4], axis=None)
    faint = max(np.float32(_FAINT), min(_GRAINY * calm[len(calm) // 8], np.float32(2 * _FAINT)))
    alone = faint * np.maximum(_SPECK * faint / (usual + np.float32(0.05)), 1)
    usual += _CLUTTER * np.maximum(cv2.blur(usual, (15, 15)) - np.float32(_BUSY), 0)
    return usual + cv2.resize(bare, size_of(usual)) * np.float32(_FAINT_ON_FACE / 255) + alone
