"""A sheet of paint copied from one source, kept in line with a wanted picture.

It holds a field of patches at each of several resolutions. The coarsest lays down large pieces of the painting;
a finer one breaks them up only where the wanted picture asks for it, so flat areas keep whole passages of
brushwork. Later, only cells that have come to fit worse are searched again, and hand their changes down.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stylecam.arrays import Floats, Held, Ints, Pixels, Places, Plane, Size
from stylecam.engine.source import Level, Source
from stylecam.kernels import CELL, CPU, Device, repair

_FADE_FRAMES = 8
_TOLERANCE = 1.5, 30_000  # a cell is searched again once its misfit has grown by this factor, plus this
_CONTENT = 12_000  # a misfit too small to break a piece for
_BLOCK, _PIECES = 3, 16  # the first coat's blocks, in cells, and the pieces tried for each
_CRAMPED = 8000  # per pixel by which a piece overhangs the source
_REPETITION_TOLL = 8000  # per other use of the same paint
_CANDIDATE_WORK = 60  # a cell's search costs about as much as laying this many pixels


@dataclass(frozen=True)
class CanvasTarget:
    """What a canvas should show. The maps cover the canvas, at any resolution."""

    wanted: Held  # uint8, half the canvas's size: how much it matters, red and blue chroma, tone
    places: Places  # float32: x, y in the source where the paint is expected to come from
    insistence: Plane  # float32: the cost per squared pixel of straying from there
    pull: Floats  # 0..1 for each of the three: how far paint is drawn towards it in one step
    slack: Floats  # levels by which the paint may miss each, and be left whole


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

    def measure(self, active: Held, level: Level, wanted: Held, weights: Held, misfit: Held) -> None:
        source = self._device.keep(level.pixels)
        self._device.run(repair.misfit, self.field, active, source, self.paint, wanted, weights, misfit)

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
        target = replace(target, places=device.put(target.places), insistence=device.put(target.insistence))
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
        weights = device.put(_weights(target, 0.6 if coarsest else 1))
        moved = sheet.marks(afresh)
        if not coarsest and cells.count(moved_above):
            lowest, rightmost = (side - 1 for side in level.toll.shape)
            above = self._sheets[depth + 1].field
            device.run(repair.inherit, above, moved_above, sheet.field, moved, lowest, rightmost)
            sheet.vote(moved, level)

        visible, misfit = cells.visible(wanted), device.full(sheet.settled.shape, np.int32)
        if not afresh:
            sheet.measure(visible, level, wanted, weights, misfit)
        active = cells.worsened(misfit, sheet.settled, *_TOLERANCE)
        cells.widen(active, moved)
        if not (work := cells.count(active) * _CANDIDATE_WORK):
            return moved

        expected = cells.expected(target.places, target.insistence, depth, sheet.settled.shape)
        if coarsest and afresh:
            fetched = map(device.get, (wanted, weights, expected))
            sheet.field = device.put(_first_coat(sheet.size, level, self._seed, *fetched))
            sheet.vote(active, level)
        elif depth < 2:  # out of sight, the large pieces are enough
            cells.narrow(active, visible)
        for _ in range(3 if afresh else 1):
            toll = cells.crowded(level.toll, sheet.field, visible, _REPETITION_TOLL) if coarsest else None
            cells.widen(moved, self._search(sheet, active, level, wanted, weights, toll, expected, 2 + 6 * depth, work))
        sheet.measure(active, level, wanted, weights, sheet.settled)
        return moved

    def _search(
        self, sheet: _Sheet, active: Held, level: Level, wanted: Held, weights: Held, toll: Held | None, expected: Held,
        draws: int, work: int,
    ) -> Held:  # fmt: skip
        """Returns which cells moved. With no `toll`, it is the level's own."""
        device = self._device
        before, toll = device.copy(sheet.field), device.keep(level.toll) if toll is None else toll
        for parity in range(2):
            self._seed = (self._seed * 1664525 + 1013904223) % 2**32
            device.run(
                repair.search, sheet.field, active, device.keep(level.pixels), sheet.paint, wanted, weights,
                toll, device.keep(level.by_tone), expected, level.seam, _CONTENT, draws, parity, self._seed, work=work,
            )  # fmt: skip
        moved = device.cells.moved(sheet.field, before)
        sheet.vote(moved, level)
        return moved


def _weights(target: CanvasTarget, slack: float) -> Ints:
    return np.rint([[2, 4, 4, 4], [0, 4, 4, 4], [0, *128 * target.pull], [0, *slack * target.slack]]).astype(np.int16)


def _first_coat(size: Size, level: Level, seed: int, wanted: Pixels, weights: Ints, expected: Ints) -> Ints:
    """A field in blocks of cells: the expected paint, or the best of some other large pieces.

    It is for the coarsest level, which is small, and is made once a shot. So it stays on the CPU.
    """
    sheet, random = _Sheet(size, CPU), np.random.default_rng(seed)
    row, column = np.indices(sheet.settled.shape)
    column += row // _BLOCK % 2 * (_BLOCK // 2)  # laid like bricks
    block = row // _BLOCK * (column.max() // _BLOCK + 1) + column // _BLOCK
    within = (np.dstack([row, column]) % _BLOCK - _BLOCK // 2) * CELL
    places, everywhere = level.by_tone.reshape(-1, 2), sheet.marks(True)
    best, least = sheet.field.copy(), np.full(block.max() + 1, np.inf)
    for trial in range(_PIECES):
        piece = random.choice(places, len(least))[block] + within if trial else expected[..., :2]
        sheet.field[:] = np.clip(piece, 0, np.subtract(level.toll.shape, 1))
        sheet.vote(everywhere, level)
        sheet.measure(everywhere, level, wanted, weights, sheet.settled)
        stray = np.minimum(np.sum((piece - expected[..., :2]) ** 2, axis=2), repair.FARTHEST_STRAY)
        cost = sheet.settled + level.toll[sheet.field[..., 0], sheet.field[..., 1]] + stray * expected[..., 2]
        cost += _CRAMPED * np.abs(piece - sheet.field).sum(axis=2) + (2 * level.seam if trial else 0)
        total = np.bincount(block.ravel(), cost.ravel()) * random.uniform(0.7, 1.3, len(least))
        better = (total < least)[block]
        best[better], least = sheet.field[better], np.minimum(total, least)
    return best
