"""A surface of paint copied from one source, kept in line with a wanted picture.

It holds a field of patches at each of several resolutions. The coarsest lays down large pieces of the painting;
a finer one breaks them up only where the wanted picture asks for it, so flat areas keep whole passages of
brushwork. Later, only cells that have come to fit worse are searched again, and hand their changes down.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stylecam.arrays import Floats, Held, Ints, Size
from stylecam.engine.levels import Level
from stylecam.engine.source import Source
from stylecam.kernels import CELL, CPU, Device, repair

_FADE_FRAMES = 8
_TOLERANCE = 1.5, 30_000  # a cell is searched again once its misfit has grown by this factor, plus this
_CONTENT = 12_000  # a misfit too small to break a piece for
_REPETITION_TOLL = 8000  # per other use of the same paint
_CANDIDATE_WORK = 60  # a cell's search costs about as much as laying this many pixels
_COARSEST_SLACK = 0.6  # of the usual: the large pieces have to get the tones about right
_FRESH_PASSES = 3  # searches of each level, when all of it is repainted
_DRAWS, _DRAWS_PER_DEPTH = 2, 6  # random candidates for a cell; a coarse level has few cells, and can afford more
_FINE_LEVELS = 2  # are searched only in sight; elsewhere the large pieces are enough
_COST_WEIGHTS, _GUIDE_WEIGHTS = (2, 4, 4, 4), (0, 4, 4, 4)  # of luma, the chromas and tone
_FULL_PULL = 128
# The first coat
_BLOCK, _PIECES = 3, 16  # its blocks, in cells, and the pieces tried for each
_INSISTENCE = 2  # its channel in what `Cells.expected` gives, after y and x
_CRAMPED = 8000  # per pixel by which a piece overhangs the source
_LUCK = 0.7, 1.3  # random factors on a piece's cost, so that like blocks do not all take the same one


@dataclass(frozen=True)
class CanvasTarget:
    """What a canvas should show. The maps cover the canvas, at any resolution."""

    wanted: Held  # `Pixels`, half the canvas's size: how much it matters, red and blue chroma, tone
    places: Held  # `Places` in the source where the paint is expected to come from
    insistence: Held  # a `Plane`: the cost per squared pixel of straying from there
    pull: Floats  # 0..1 for each of the three: how far paint is drawn towards it in one step
    slack: Floats  # levels by which the paint may miss each, and be left whole


class _Match(NamedTuple):
    """What one level's patches are taken from, and measured against."""

    level: Level
    wanted: Held
    weights: Held


class _Search(NamedTuple):
    """Which cells of a level are searched, and how."""

    active: Held
    expected: Held
    draws: int
    work: int


class _Sheet:
    """The state of one level, on a device."""

    def __init__(self, size: Size, device: Device) -> None:
        rows, columns = size[1] // CELL - 1, size[0] // CELL - 1
        self.size, self._device = size, device
        self.field = device.full((rows, columns, 2), np.int16)
        self.settled = device.full((rows, columns), np.int32)  # each cell's misfit when it was last searched
        self.paint = device.full((size[1], size[0], 4))
        self.fading = device.full((rows + 1, columns + 1))

    def marks(self, everywhere: bool) -> Held:
        return self._device.full(self.settled.shape, bool, everywhere)

    def vote(self, moved: Held, level: Level) -> None:
        source = self._device.keep(level.pixels)
        self._device.run(repair.vote, self.field, moved, source, self.paint, self.fading, _FADE_FRAMES)

    def measure(self, active: Held, match: _Match, misfit: Held) -> None:
        source = self._device.keep(match.level.pixels)
        self._device.run(repair.misfit, self.field, active, source, self.paint, match.wanted, match.weights, misfit)

    def roll(self, x: int, y: int) -> None:
        """Scroll by whole cells. What leaves on one side comes in on the other, as good a start as any."""
        rolled, cells = self._device.pictures.rolled, (y // CELL, x // CELL)
        self.paint, self.fading = rolled(self.paint, y, x), rolled(self.fading, *cells)
        # The patch across the join does not exist yet; it starts as a copy of its neighbour.
        self.field, self.settled = rolled(self.field, *cells, "edge"), rolled(self.settled, *cells, "constant")


class Canvas:
    def __init__(self, size: Size, depth: int, seed: int, device: Device) -> None:
        self._sheets = [_Sheet((size[0] >> level, size[1] >> level), device) for level in range(depth)]
        self._seed, self._device = int(seed), device
        self._source: Source | None = None
        self.shown = device.copy(self._sheets[0].paint)

    @property
    def is_blank(self) -> bool:
        return self._source is None

    def repair(self, source: Source, target: CanvasTarget) -> None:
        """Bring the paint in line with `target`. A new source repaints all of it; only the first shows at once."""
        blank, afresh, self._source = self.is_blank, source is not self._source, source
        device, finest = self._device, self._sheets[0]
        wanted = [device.pictures.doubled(target.wanted), target.wanted]
        for sheet in self._sheets[2:]:
            wanted.append(device.pictures.resized(wanted[-1], sheet.size))
        moved = None
        for depth in reversed(range(len(self._sheets))):
            moved = self._repair_level(depth, source.levels[depth], wanted[depth], target, moved, afresh)
        if blank:
            self.shown, finest.fading = device.copy(finest.paint), device.full(finest.fading.shape)

    def fade(self) -> None:
        """Show one more frame's worth of the latest repairs."""
        finest = self._sheets[0]
        folded = (each.reshape(finest.size[1], 4 * finest.size[0]) for each in (finest.paint, self.shown))
        self._device.run(repair.fade, *folded, finest.fading)

    def roll(self, x: int, y: int) -> None:
        self.shown = self._device.pictures.rolled(self.shown, y, x)
        for depth, sheet in enumerate(self._sheets):
            sheet.roll(x >> depth, y >> depth)

    def _repair_level(
        self, depth: int, level: Level, wanted: Held, target: CanvasTarget, moved_above: Held | None, afresh: bool
    ) -> Held:
        """Returns which cells moved."""
        device, cells, sheet = self._device, self._device.cells, self._sheets[depth]
        coarsest = moved_above is None
        match = _Match(level, wanted, device.put(_weights(target, _COARSEST_SLACK if coarsest else 1)))
        moved = sheet.marks(afresh)
        if moved_above is not None and cells.count(moved_above):
            lowest, rightmost = (side - 1 for side in level.toll.shape)
            above = self._sheets[depth + 1].field
            device.run(repair.inherit, above, moved_above, sheet.field, moved, lowest, rightmost)
            sheet.vote(moved, level)

        visible, misfit = cells.visible(wanted), device.full(sheet.settled.shape, np.int32)
        if not afresh:
            sheet.measure(visible, match, misfit)
        active = cells.worsened(misfit, sheet.settled, *_TOLERANCE)
        cells.widen(active, moved)
        if not (work := cells.count(active) * _CANDIDATE_WORK):
            return moved

        expected = cells.expected(target.places, target.insistence, depth, sheet.settled.shape)
        if coarsest and afresh:
            fetched = _Match(level, device.get(wanted), device.get(match.weights))
            sheet.field = device.put(_first_coat(sheet.size, fetched, device.get(expected), self._seed))
            sheet.vote(active, level)
        elif depth < _FINE_LEVELS:
            cells.narrow(active, visible)
        search = _Search(active, expected, _DRAWS + _DRAWS_PER_DEPTH * depth, work)
        for _ in range(_FRESH_PASSES if afresh else 1):
            toll = cells.crowded(level.toll, sheet.field, visible, _REPETITION_TOLL) if coarsest else None
            cells.widen(moved, self._search(sheet, match, search, toll))
        sheet.measure(active, match, sheet.settled)
        return moved

    def _search(self, sheet: _Sheet, match: _Match, search: _Search, toll: Held | None) -> Held:
        """Returns which cells moved. With no `toll`, it is the level's own."""
        device, level = self._device, match.level
        before, toll = device.copy(sheet.field), device.keep(level.toll) if toll is None else toll
        patches = sheet.field, search.active, device.keep(level.pixels), sheet.paint, match.wanted, match.weights
        candidates = toll, device.keep(level.by_tone), search.expected, level.seam, _CONTENT, search.draws
        for parity in range(2):
            self._seed = _next_seed(self._seed)
            device.run(repair.search, *patches, *candidates, parity, self._seed, work=search.work)
        moved = device.cells.moved(sheet.field, before)
        sheet.vote(moved, level)
        return moved


def _next_seed(seed: int) -> int:
    """One step of a linear congruential generator."""
    return (seed * 1664525 + 1013904223) % 2**32


def _weights(target: CanvasTarget, slack_share: float) -> Ints:
    """The rows that `repair` calls COST, GUIDE, PULL and SLACK. Luma is brushwork, which nothing guides."""
    pull, slack = (0, *_FULL_PULL * target.pull), (0, *slack_share * target.slack)
    return np.rint([_COST_WEIGHTS, _GUIDE_WEIGHTS, pull, slack]).astype(np.int16)


def _first_coat(size: Size, match: _Match, expected: Ints, seed: int) -> Ints:
    """A field in blocks of cells: the expected paint, or the best of some other large pieces.

    It is for the coarsest level, which is small, and is made once a shot. So it stays on the CPU.
    """
    sheet, level, random = _Sheet(size, CPU), match.level, np.random.default_rng(seed)
    field, misfit, everywhere = CPU.get(sheet.field), CPU.get(sheet.settled), sheet.marks(True)
    block, within = _bricks(misfit.shape)
    corners = level.by_tone.reshape(-1, 2)
    expected_corner, insistence = expected[..., :_INSISTENCE], expected[..., _INSISTENCE]
    best, least = field.copy(), np.full(block.max() + 1, np.inf)
    for trial in range(_PIECES):
        piece = random.choice(corners, len(least))[block] + within if trial else expected_corner
        field[:] = np.clip(piece, 0, np.subtract(level.toll.shape, 1))
        sheet.vote(everywhere, level)
        sheet.measure(everywhere, match, misfit)
        toll = level.toll[np.unstack(field, axis=2)]
        stray = np.minimum(np.sum((piece - expected_corner) ** 2, axis=2), repair.FARTHEST_STRAY)
        overhang, seams = np.abs(piece - field).sum(axis=2), 2 * level.seam if trial else 0
        cost = misfit + toll + stray * insistence + _CRAMPED * overhang + seams
        total = np.bincount(block.ravel(), cost.ravel()) * random.uniform(*_LUCK, len(least))
        better = (total < least)[block]
        best[better], least = field[better], np.minimum(total, least)
    return best


def _bricks(shape: tuple[int, ...]) -> tuple[Ints, Ints]:
    """Cells in blocks that are laid like bricks: each one's block, and its y, x in pixels from that block's middle."""
    row, column = np.indices(shape)
    column += row // _BLOCK % 2 * (_BLOCK // 2)
    block = row // _BLOCK * (column.max() // _BLOCK + 1) + column // _BLOCK
    return block, (np.dstack([row, column]) % _BLOCK - _BLOCK // 2) * CELL
