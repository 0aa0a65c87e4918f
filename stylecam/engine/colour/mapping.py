"""What a painter made of each colour, learnt from examples."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import ALPHA, NEUTRAL, Bytes, Floats, Image, Ints, Pixels, packed

_SMOOTH, _EXACT = (4, 8, 16), (4, 8, 16, 32, 64)  # cells along each channel, coarse to fine
_SMOOTH_RIDGE, _EXACT_RIDGE = 80.0, 0.3  # squared levels: along a direction of less variance, there is no trend
_SMOOTH_DOUBT, _EXACT_DOUBT = 3.0, 0.05  # examples that count for as much as the coarser level's answer
_BLUR = 0.6  # cells


class ColourMap:
    """A table by the upper bits of blue, green and red, whose entries are RGB and 255."""

    def __init__(self, table: Bytes) -> None:
        self._table, self._bits = table, len(table).bit_length() - 1

    @classmethod
    def fitted(cls, colours: Bytes, paints: Bytes | Floats, *, exact: bool = False, bits: int = 7) -> ColourMap:
        """A linear trend, which reaches colours that the examples lack, and what is left of them by levels.

        Both are lists of RGB. An `exact` one follows every bend, for a painting that is a function of colour.
        """
        levels, ridge, doubt = (
            (_EXACT, _EXACT_RIDGE, _EXACT_DOUBT) if exact else (_SMOOTH, _SMOOTH_RIDGE, _SMOOTH_DOUBT)
        )
        middle, usual = colours.mean(axis=0), paints.mean(axis=0)
        offsets = colours - middle
        spread = offsets.T @ offsets / len(colours) + ridge * np.eye(3)
        trend = np.linalg.solve(spread, offsets.T @ (paints - usual) / len(colours))
        rest = _by_levels(colours, paints - usual - offsets @ trend, levels, doubt)
        middles = (np.indices(rest.shape[:3]).transpose(1, 2, 3, 0) + 0.5) * (256 / len(rest)) - 0.5
        table = np.pad(rest + (middles - middle) @ trend + usual, [(0, 0)] * 3 + [(0, 1)], constant_values=255)
        table = _along_each(_enlarging(len(rest), 2**bits), table.transpose(2, 1, 0, 3))
        rows = table.reshape(len(table), -1)
        rounded = cv2.addWeighted(rows, 1, rows, 0, 0, dtype=cv2.CV_8U).reshape(table.shape)
        if exact:  # a cell that has examples takes their mean
            examples = _cells(cv2.cvtColor(colours[None], cv2.COLOR_RGB2RGBA), bits)
            cells, index, counts = np.unique(examples, False, True, True)
            means = np.column_stack([np.bincount(index.ravel(), each) / counts for each in paints.T])
            rounded.reshape(-1, 4)[cells, :ALPHA] = np.rint(means)
        return cls(rounded)

    def shifts(self) -> Bytes:
        """A row for each cell, with its change plus NEUTRAL. Those step far less from cell to cell than its colours."""
        side = len(self._table)
        table, middles = self._table.astype(np.int16), (2 * np.arange(side, dtype=np.int16) + 1) * (128 // side)
        for channel in range(ALPHA):
            table[..., channel] += NEUTRAL - middles.reshape(-1, *[1] * channel)
        return table.clip(0, 255).astype(np.uint8).reshape(-1, 4)

    def __call__(self, image: Image | Pixels) -> Image | Pixels:
        """A fourth channel comes back as 255."""
        if image.shape[2] == ALPHA:
            return cv2.cvtColor(self(cv2.cvtColor(image, cv2.COLOR_RGB2RGBA)), cv2.COLOR_RGBA2RGB)
        return self._table.view(np.uint32).take(_cells(image, self._bits), mode="clip")[..., None].view(np.uint8)


def _cells(pixels: Pixels, bits: int) -> Ints:
    codes, lost, kept = packed(pixels), 8 - bits, 2**bits - 1
    return codes >> lost & kept | codes >> 2 * lost & kept << bits | codes >> 3 * lost & kept << 2 * bits


def _by_levels(colours: Bytes, values: Floats, levels: Sequence[int], doubt: float) -> Floats:
    table = np.zeros((1, 1, 1, 3), np.float32)
    for cells in levels:
        table = _along_each(_enlarging(len(table), cells), table)
        index = np.ravel_multi_index(tuple(colours.T // (256 // cells)), table.shape[:3])
        counts, *sums = (np.bincount(index, each, cells**3) for each in (None, *values.T))
        missed = np.column_stack(sums) - counts[:, None] * table.reshape(-1, 3)
        near = np.exp(-0.5 * (np.subtract.outer(*[np.arange(cells)] * 2) / _BLUR) ** 2)
        gathered = _along_each(near, np.column_stack([missed, counts]).reshape(cells, cells, cells, 4))
        table += gathered[..., :3] / (gathered[..., 3:] + doubt)
    return table


def _enlarging(before: int, after: int) -> Floats:
    """The matrix that interpolates between the middles of cells, and goes straight on past the outer ones."""
    if before == 1:
        return np.ones((after, 1))
    places = (np.arange(after) + 0.5) * before / after - 0.5
    lower = np.clip(np.floor(places), 0, before - 2).astype(int)
    share, cells = (places - lower)[:, None], np.eye(before)
    return (1 - share) * cells[lower] + share * cells[lower + 1]


def _along_each(matrix: Floats, table: Floats) -> Floats:
    """`matrix` applied along the three axes of colour."""
    matrix, table, count = matrix.astype(np.float32), table.astype(np.float32), len(matrix)
    table = matrix @ np.ascontiguousarray(table)
    table = matrix @ table.reshape(len(table), len(table), -1)
    return (matrix @ table.reshape(len(table), -1)).reshape(count, count, count, -1)
