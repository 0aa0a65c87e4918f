"""A sheet of paint copied from one source, kept in line with a wanted picture.

It holds a field of patches at each of several resolutions. The coarsest lays down large pieces of the painting;
a finer one breaks them up only where the wanted picture asks for it, so flat areas keep whole passages of
brushwork. Later, only cells that have come to fit worse are searched again, and hand their changes down.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array, Size, resized
from stylecam.guides.source import Level, Source
from stylecam.kernels import CELL, PATCH, repair

_FADE_FRAMES = 8
_TOLERANCE = 1.5, 30_000  # a cell is searched again once its misfit has grown by this factor, plus this
_CONTENT = 12_000  # a misfit too small to break a piece for
_BLOCK, _PIECES = 3, 16  # the first coat's blocks, in cells, and the pieces tried for each
_CRAMPED = 8000  # per pixel by which a piece overhangs the source
_REPETITION_TOLL = 8000  # per other use of the same paint
_CANDIDATE_WORK = 60  # a cell's search costs about as much as laying this many pixels


@dataclass(frozen=True)
class Brief:
    """What a canvas should show. The maps cover the canvas, at any resolution."""

    wanted: Array  # uint8, half the canvas's size: how much it matters, red and blue chroma, tone
    places: Array  # float32: x, y in the source where the paint is expected to come from
    insistence: Array  # float32: the cost per squared pixel of straying from there
    pull: Array  # 0..1 for each of the three: how far paint is drawn towards it in one step
    slack: Array  # levels by which the paint may miss each, and be left whole


class _Sheet:
    """The state of one level."""

    def __init__(self, size: Size) -> None:
        rows, columns = size[1] // CELL - 1, size[0] // CELL - 1
        self.size = size
        self.field = np.zeros((rows, columns, 2), np.int16)
        self.settled = np.zeros((rows, columns), np.int32)  # each cell's misfit when it was last searched
        self.paint = np.zeros((size[1], size[0], 4), np.uint8)
        self.fading = np.zeros((rows + 1, columns + 1), np.uint8)

    def vote(self, moved: Array, level: Level) -> None:
        repair.vote(self.field, moved, level.pixels, self.paint, self.fading, _FADE_FRAMES)

    def roll(self, x: int, y: int) -> None:
        """Scroll by whole cells. What leaves on one side comes in on the other, as good a start as any."""
        cells = (y // CELL, x // CELL)
        self.paint = np.roll(self.paint, (y, x), (0, 1))
        self.fading = np.roll(self.fading, cells, (0, 1))
        # The patch across the join does not exist yet; it starts as a copy of its neighbour.
        self.field = np.roll(np.pad(self.field, ((0, 1), (0, 1), (0, 0)), "edge"), cells, (0, 1))[:-1, :-1].copy()
        self.settled = np.roll(np.pad(self.settled, (0, 1)), cells, (0, 1))[:-1, :-1].copy()


class Canvas:
    def __init__(self, size: Size, depth: int, seed: int) -> None:
        self._sheets = [_Sheet((size[0] >> level, size[1] >> level)) for level in range(depth)]
        self._seed = int(seed)
        self._source: Source | None = None
        self.shown = self._sheets[0].paint.copy()

    @property
    def is_blank(self) -> bool:
        return self._source is None

    def repair(self, source: Source, brief: Brief) -> None:
        """Bring the paint in line with `brief`. A new source repaints all of it; only the first shows at once."""
        blank, afresh, self._source = self.is_blank, source is not self._source, source
        wanted = [cv2.resize(brief.wanted, self._sheets[0].size, interpolation=cv2.INTER_NEAREST), brief.wanted]
        for sheet in self._sheets[2:]:
            wanted.append(resized(wanted[-1], sheet.size))
        moved = None
        for depth in reversed(range(len(self._sheets))):
            moved = self._repair_level(depth, source.levels[depth], wanted[depth], brief, moved, afresh)
        if blank:
            self.shown[:] = self._sheets[0].paint
            self._sheets[0].fading[:] = 0

    def fade(self) -> None:
        """Show one more frame's worth of the latest repairs."""
        finest = self._sheets[0]
        repair.fade(finest.paint.reshape(len(self.shown), -1), self.shown.reshape(len(self.shown), -1), finest.fading)

    def roll(self, x: int, y: int) -> None:
        self.shown = np.roll(self.shown, (y, x), (0, 1))
        for depth, sheet in enumerate(self._sheets):
            sheet.roll(x >> depth, y >> depth)

    def _repair_level(
        self, depth: int, level: Level, wanted: Array, brief: Brief, moved_above: Array | None, afresh: bool
    ) -> Array:
        """Returns which cells moved."""
        sheet = self._sheets[depth]
        weights = _weights(brief, 0.6 if moved_above is None else 1)
        moved = np.full(sheet.settled.shape, afresh)
        if moved_above is not None and moved_above.any():
            lowest, rightmost = (side - 1 for side in level.toll.shape)
            repair.inherit(self._sheets[depth + 1].field, moved_above, sheet.field, moved, lowest, rightmost)
            sheet.vote(moved, level)

        visible = wanted[CELL:-1:CELL, CELL:-1:CELL, 0] > 0
        misfit = np.zeros_like(sheet.settled)
        if not afresh:
            repair.misfit(sheet.field, visible, level.pixels, sheet.paint, wanted, weights, misfit)
        active = moved | (misfit > sheet.settled * _TOLERANCE[0] + _TOLERANCE[1])
        if not active.any():
            return moved

        expected = _expected(brief, depth, sheet.settled.shape)
        coarsest = moved_above is None
        if coarsest and afresh:
            self._lay_in(sheet, level, wanted, weights, expected)
        elif depth < 2:  # out of sight, the large pieces are enough
            active &= visible
        for _ in range(3 if afresh else 1):
            toll = _with_repetition(level.toll, sheet.field[visible]) if coarsest else level.toll
            moved |= self._search(sheet, active, level, wanted, weights, toll, expected, 2 + 6 * depth)
        repair.misfit(sheet.field, active, level.pixels, sheet.paint, wanted, weights, sheet.settled)
        return moved

    def _lay_in(self, sheet: _Sheet, level: Level, wanted: Array, weights: Array, expected: Array) -> None:
        """The first coat, in blocks of cells: the expected paint, or the best of some other large pieces."""
        random = np.random.default_rng(self._seed)
        row, column = np.indices(sheet.settled.shape)
        column += row // _BLOCK % 2 * (_BLOCK // 2)  # laid like bricks
        block = row // _BLOCK * (column.max() // _BLOCK + 1) + column // _BLOCK
        within = (np.dstack([row, column]) % _BLOCK - _BLOCK // 2) * CELL
        places = level.by_tone.reshape(-1, 2)
        everywhere = np.ones(block.shape, bool)
        best, least = sheet.field.copy(), np.full(block.max() + 1, np.inf)
        for trial in range(_PIECES):
            piece = random.choice(places, len(least))[block] + within if trial else expected[..., :2]
            sheet.field[:] = np.clip(piece, 0, np.subtract(level.toll.shape, 1))
            sheet.vote(everywhere, level)
            repair.misfit(sheet.field, everywhere, level.pixels, sheet.paint, wanted, weights, sheet.settled)
            stray = np.minimum(np.sum((piece - expected[..., :2]) ** 2, axis=2), repair.FARTHEST_STRAY)
            cost = sheet.settled + level.toll[sheet.field[..., 0], sheet.field[..., 1]] + stray * expected[..., 2]
            cost += _CRAMPED * np.abs(piece - sheet.field).sum(axis=2) + (2 * level.seam if trial else 0)
            total = np.bincount(block.ravel(), cost.ravel()) * random.uniform(0.7, 1.3, len(least))
            better = (total < least)[block]
            best[better], least = sheet.field[better], np.minimum(total, least)
        sheet.field[:] = best
        sheet.vote(everywhere, level)

    def _search(
        self, sheet: _Sheet, active: Array, level: Level, wanted: Array, weights: Array, toll: Array, expected: Array,
        draws: int,
    ) -> Array:  # fmt: skip
        before = sheet.field.view(np.int32)[..., 0].copy()
        work = int(np.count_nonzero(active)) * _CANDIDATE_WORK
        for parity in range(2):
            self._seed = (self._seed * 1664525 + 1013904223) % 2**32
            repair.search(
                sheet.field, active, level.pixels, sheet.paint, wanted, weights,
                toll, level.by_tone, expected, level.seam, _CONTENT, draws, parity, self._seed, work=work,
            )  # fmt: skip
        moved = sheet.field.view(np.int32)[..., 0] != before
        sheet.vote(moved, level)
        return moved


def _weights(brief: Brief, slack: float) -> Array:
    return np.rint([[2, 4, 4, 4], [0, 4, 4, 4], [0, *128 * brief.pull], [0, *slack * brief.slack]]).astype(np.int16)


def _expected(brief: Brief, depth: int, shape: tuple[int, ...]) -> Array:
    """The brief's places and insistence as the search wants them: per cell, y, x of the patch's corner and a cost."""
    blocks = (shape[1] + 1, shape[0] + 1)
    x, y = cv2.split(cv2.resize(brief.places, blocks))
    # A block's middle is half a cell in from the corner of the patch that starts on it.
    x, y = ((each + 0.5) / 2**depth + (0.5 - CELL / 2) for each in (x, y))
    return cv2.merge([y, x, cv2.resize(brief.insistence, blocks) * 2**depth])[:-1, :-1].astype(np.int32)


def _with_repetition(toll: Array, used: Array) -> Array:
    """`toll`, raised where paint is in use more than once already."""
    uses = np.bincount(used[:, 0].astype(int) * toll.shape[1] + used[:, 1], minlength=toll.size).reshape(toll.shape)
    crowd = cv2.boxFilter(uses.astype(np.float32), -1, (PATCH - 1, PATCH - 1), normalize=False)
    fair = max(1.0, len(used) * (PATCH - 1) ** 2 / np.count_nonzero(toll == 0))
    return toll + (_REPETITION_TOLL * np.maximum(crowd / fair - 1, 0)).astype(np.int32)
