"""Cuts a painted sitter out from the ground, given the face."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Mask, Plane, X, Y, blurred, pixel_grid, resized, size_of, size_within
from stylecam.models.face import CHIN, FOREHEAD, OVAL, Face
from stylecam.models.networks import NETWORKS

_BUST_WEIGHT = 0.25  # the segmenter has the rest
_SURELY_GROUND, _PROBABLY_FIGURE, _SURELY_FIGURE = 0.03, 0.4, 0.65  # degrees of belief
_CROWN_HEIGHT, _CROWN_RADIUS = 0.12, 0.1  # in face sizes: a disc above the forehead that is surely head
_LEAST_SAMPLES = 50  # pixels that GrabCut needs of both figure and ground
_GRABCUT_ROUNDS, _GRABCUT_MODEL = 3, (1, 65)  # the shape is OpenCV's
_GRABCUT_SIDE = 200  # pixels: its time grows faster than the area
_PLAIN = 8  # levels by which bare ground varies nearby
_LEAST_GROUND = 0.3  # of a plain area must lie outside the figure, for all of it to be ground


def find_figure(view: Image, face: Face) -> Grey:
    """The segmenter's opinion and the shape of a bust, settled along the painting's own edges by GrabCut."""
    softened, oval = cv2.medianBlur(view, 5), [np.rint(face.points[OVAL]).astype(np.int32)]
    labels = _first_labels(_belief(view, softened, face), face)
    cv2.fillPoly(labels, oval, (cv2.GC_FGD,))
    figure = _without_bare_ground(softened, _grab_cut(softened, labels))
    cv2.fillPoly(figure, oval, (255,))
    return _piece_with(face, blurred(figure, 1.0) > 127)


def _belief(view: Image, softened: Image, face: Face) -> Floats:
    """0..1. The segmenter often misses a painted figure, so of several tries only the surer half count."""
    grey = cv2.cvtColor(cv2.cvtColor(softened, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    views = [view, softened, grey, blurred(view, 2.5)]
    opinions = [NETWORKS.segment_person(picture) for picture in views]
    opinions += [NETWORKS.segment_person(cv2.flip(picture, 1))[:, ::-1] for picture in views]
    surer = np.sort(opinions, axis=0)[len(opinions) // 2 :].mean(axis=0)
    return (1 - _BUST_WEIGHT) / 255 * surer + _BUST_WEIGHT * _bust(face, view)


def _first_labels(belief: Floats, face: Face) -> Grey:
    labels = np.where(belief > _PROBABLY_FIGURE, cv2.GC_PR_FGD, cv2.GC_PR_BGD).astype(np.uint8)
    labels[_core(belief > _SURELY_FIGURE)] = cv2.GC_FGD
    labels[_core(belief < _SURELY_GROUND)] = cv2.GC_BGD
    crown = face.points[FOREHEAD] + _CROWN_HEIGHT * (face.points[FOREHEAD] - face.points[CHIN])
    cv2.circle(labels, np.rint(crown).astype(int).tolist(), round(_CROWN_RADIUS * face.size), (cv2.GC_FGD,), cv2.FILLED)
    return labels


def _grab_cut(view: Image, labels: Grey) -> Grey:
    """255 on the figure. In GrabCut's `labels`, the lowest bit marks it, whether surely or probably."""
    whole, size = size_of(view), size_within(size_of(view), _GRABCUT_SIDE)
    view, labels = resized(view, size), cv2.resize(labels, size, interpolation=cv2.INTER_NEAREST_EXACT)
    if min(np.count_nonzero(labels & 1), np.count_nonzero(~labels & 1)) > _LEAST_SAMPLES:
        cv2.setRNGSeed(0)
        ground, figure = np.zeros(_GRABCUT_MODEL), np.zeros(_GRABCUT_MODEL)
        cv2.grabCut(view, labels, (0, 0, 1, 1), ground, figure, _GRABCUT_ROUNDS, cv2.GC_INIT_WITH_MASK)
    return (cv2.resize((labels & 1) * np.uint8(255), whole) > 127) * np.uint8(255)


def _without_bare_ground(view: Image, figure: Grey) -> Grey:
    """Take back the body that the segmenter imagines on blank paper or on a plain backdrop."""
    change = cv2.morphologyEx(view, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)).max(axis=2)
    _, pieces = cv2.connectedComponents((change < _PLAIN).astype(np.uint8), connectivity=4)
    ground = np.bincount(pieces.ravel(), figure.ravel() == 0) > _LEAST_GROUND * np.bincount(pieces.ravel())
    ground[0] = False
    return figure * (cv2.dilate(ground[pieces].astype(np.uint8), np.ones((3, 3), np.uint8)) == 0)


def _core(mask: Mask) -> Mask:
    return cv2.erode(mask.astype(np.uint8), np.ones((11, 11), np.uint8)) > 0


def _bust(face: Face, view: Image) -> Plane:
    """Where a head and shoulders usually are, in 0..1. The shapes are in face sizes."""
    down = (face.points[CHIN] - face.points[FOREHEAD]) / face.size
    offset = (pixel_grid(size_of(view)) - face.centre) / face.size
    x, y = offset @ (down[Y], -down[X]), offset @ down
    head = np.hypot(x / 0.55, (y + 0.12) / 0.72) < 1
    half_width = np.minimum(1.1, 0.3 + 1.6 * np.maximum(0, y - 0.6))  # a neck, sloping out to the shoulders
    shoulders = (y > 0.4) & (np.abs(x) < half_width)
    return blurred((head | shoulders).astype(np.float32), 0.05 * face.size)


def _piece_with(face: Face, mask: Mask) -> Grey:
    """The connected piece of `mask` that holds the face, with its holes filled."""
    outlines, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    centre = tuple(map(float, face.centre))
    figure = np.zeros(mask.shape, np.uint8)
    if outlines:
        cv2.fillPoly(figure, [max(outlines, key=lambda line: cv2.pointPolygonTest(line, centre, True))], (255,))
    return figure
