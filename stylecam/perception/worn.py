"""Headdresses that stand out so far from the head that the networks take them for the room."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LUMA, Grey, Mask, Shares, X, Y, Ycc, blurred, pixel_grid, size_of
from stylecam.models.face import CHIN, FOREHEAD, Face
from stylecam.perception.blobs import disc, edges_of, filled, mask_of, touching
from stylecam.perception.parts import Part

_LEAST_FACE = 36  # pixels: on a smaller head, hair is as busy as beads
_BUSY = 40  # levels between neighbours
_BAND, _HALO = (0.02, 0.08), (0.04, 0.35)  # face sizes inside the crown's outline, and outside the head's
_BUSY_BAND, _BUSY_HALO = 0.5, 0.6  # the shares of them that are busy
_NOT_HAIR = 35  # levels by which the band differs from the hair
_GAUDY = 14  # levels of chroma between neighbours in the halo
_SQUARE = 0.25  # how far the edges above the head may favour upright and level, from 0 to 1. Shelves do.
_REACH, _BEYOND = 1.7, 2.1  # face sizes from the face's middle: to the headdress's end, and to what is surely room
_ORNATE = 0.3  # the share of a place's surroundings that is busy, in the headdress


def worn_in(ycc: Ycc, shares: Shares, faces: Sequence[Face]) -> Grey:
    """A mask of the ornament that goes on outwards from a band on somebody's hair. `faces` are at the picture's size.

    Many things must hold at once, since a wrong guess shows the room.
    """
    worn = np.zeros(ycc.shape[:2], np.uint8)
    if not (faces := [face for face in faces if face.size >= _LEAST_FACE]):
        return worn
    figure, busy = mask_of(shares[..., Part.BACKGROUND] < 128), edges_of(ycc) > _BUSY
    inside, outside = (cv2.distanceTransform(each, cv2.DIST_L2, 3) for each in (figure, ~figure))
    offsets = [(pixel_grid(size_of(ycc)) - face.centre) / np.float32(face.size) for face in faces]
    distances = [np.hypot(each[..., X], each[..., Y]) for each in offsets]
    room = (np.min(distances, axis=0) > _BEYOND) & (figure == 0)
    for face, offset, away in zip(faces, offsets, distances, strict=True):
        up = (offset * (face.points[FOREHEAD] - face.points[CHIN])).sum(axis=2) / face.size
        near, above = away < _REACH, up > 0.7 * away
        band, halo = (
            near & where & (depth > low * face.size) & (depth < high * face.size)
            for where, depth, (low, high) in ((above, inside, _BAND), (up > 0.2 * away, outside, _HALO))
        )
        hair = (shares[..., Part.HAIR] > 200) & (away < 1)
        if not (band.any() and halo.any() and hair.any()):
            continue
        is_banded = busy[band].mean() > _BUSY_BAND and _luma_gap(ycc, band, hair) > _NOT_HAIR
        has_end = np.count_nonzero(room) < face.size**2 / 4 or busy[room].mean() < busy[halo].mean() / 2
        if is_banded and has_end and busy[halo].mean() > _BUSY_HALO and _is_ornament(ycc, halo, near & above):
            ornate = mask_of((blurred(busy.astype(np.float32), face.size / 30) > _ORNATE) & near & (up > -0.6))
            ornate = cv2.morphologyEx(ornate | figure, cv2.MORPH_CLOSE, disc(round(face.size / 6)))
            worn |= touching(filled(ornate) & ~cv2.erode(figure, disc(2)) & mask_of(near & (up > -0.6)), mask_of(halo))
    return worn


def _luma_gap(ycc: Ycc, band: Mask, hair: Mask) -> float:
    return float(np.median(np.abs(ycc[band, LUMA] - np.median(ycc[hair, LUMA]))))


def _is_ornament(ycc: Ycc, halo: Mask, above: Mask) -> bool:
    """Whether it has many colours, and edges that run every way."""
    chroma = ycc.copy()
    chroma[..., LUMA] = 0
    luma = blurred(ycc[..., LUMA].astype(np.float32), 1)
    strength, angle = cv2.cartToPolar(cv2.Sobel(luma, -1, 1, 0), cv2.Sobel(luma, -1, 0, 1))
    squareness = (
        np.average(np.cos(4 * angle[halo & above]), weights=strength[halo & above] + 1e-3)
        if (halo & above).any()
        else 1
    )
    return bool(edges_of(chroma)[halo].mean() > _GAUDY and squareness < _SQUARE)
