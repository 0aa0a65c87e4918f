"""The field of one level, and the picture that it paints."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import DeviceArray, Field, Floats, Grey, Ints, Mask
from stylecam.kernels import CPU, Device
from stylecam.kernels.cpu.synthesis.vote import vote
from stylecam.methods.synthesis.lattice import COLUMN, ROW, Lattice, grid, pick, whole_patches
from stylecam.methods.synthesis.pyramid import Level

_USUAL_CANDIDATES = 16  # of a cell that is still searching; coarser levels try more
_DENSE_FROM = 8  # levels this many times coarser cost little and settle the layout, so they get more patches


class Matching:
    """For each patch of a level's target, a patch of its source. The `begin` methods give it its first field.

    The stacks `source`, `target` and `weights` stay on `device`. The field and the masks are NumPy arrays.
    """

    def __init__(self, level: Level, size: int, device: Device = CPU) -> None:
        self.level, self.size, self.device = level, size, device
        self.source, self.target = device.put(level.source), device.put(level.target)
        # Half a patch apart, as the thesis advises in section 3.4.
        stride = size // 2 if level.scale < _DENSE_FROM else max(1, size // 4)
        self.lattice = Lattice(level.target.shape, size, stride)
        self.weights = level.weights.over(level.target, size, device)
        self.live = np.ones(self.lattice.shape, bool)
        if level.target_mask is not None:
            self.live = self.lattice.largest(level.target_mask.view(np.uint8)) > 0
        self.allowed = np.ones([side - size + 1 for side in level.source.shape[:2]], bool)
        if level.source_mask is not None:
            self.allowed = whole_patches(level.source_mask, size)
        self.field = np.empty((*self.lattice.shape, 2), np.int32)

    @property
    def stacks(self) -> tuple[DeviceArray, DeviceArray, DeviceArray, int]:
        """What the searching kernels measure a distance from: the three stacks, and a patch's size."""
        return self.source, self.target, self.weights, self.size

    def begin_at_random(self, random: np.random.Generator) -> None:
        places = random.choice(np.flatnonzero(self.allowed), self.lattice.shape)
        self.field[..., ROW], self.field[..., COLUMN] = np.divmod(places, self.allowed.shape[1])

    def begin_from(self, other: Matching) -> None:
        """Continue the patches of a coarser level, or those of another size on this one."""
        ratio, lattice = other.level.scale // self.level.scale, self.lattice
        centres = ((corners + self.size // 2) // ratio for corners in (lattice.tops, lattice.lefts))
        self.begin_at(grid(lattice.tops, lattice.lefts) + ratio * other.lattice.shifts(other.field, *centres))

    def begin_at(self, places: Ints) -> None:
        """Take the allowed patches that are nearest to `places`."""
        for axis, side in enumerate(self.allowed.shape):
            self.field[..., axis] = places[..., axis].clip(0, side - 1)
        if self.level.source_mask is not None:
            _, nearest = cv2.distanceTransformWithLabels(
                (~self.allowed).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
            )
            chosen = np.flatnonzero(self.allowed)[
                nearest[self.field[..., ROW], self.field[..., COLUMN]].astype(int) - 1
            ]
            self.field[..., ROW], self.field[..., COLUMN] = np.divmod(chosen, self.allowed.shape[1])

    def places_in(self, start: Ints | Floats) -> Ints:
        """This level's field by `start`, which holds the source's y, x for each full-size pixel."""
        lattice, scale = self.lattice, self.level.scale
        ys, xs = (
            np.minimum((corners + self.size // 2) * scale + scale // 2, side - 1)
            for corners, side in zip((lattice.tops, lattice.lefts), start.shape, strict=False)
        )
        shifts = (pick(start, ys, xs) - grid(ys, xs)) / scale
        return grid(lattice.tops, lattice.lefts) + np.rint(shifts.clip(-(2**30), 2**30)).astype(np.int32)

    def work(self, cells: Mask) -> int:
        """About how many pixels a sweep over the marked `cells` compares."""
        return int(np.count_nonzero(cells)) * self.size**2 * _USUAL_CANDIDATES * min(self.level.scale, 4)

    def vote(self) -> Grey:
        """Repaint the target, and return the largest change under each patch."""
        level, lattice = self.level, self.lattice
        shares = lattice.shares()[..., None].repeat(8, 2)
        change = np.empty(level.target.shape[:2], np.uint8)
        patches = self.field, self.live, lattice.tops, lattice.lefts
        self.device.run(vote, *patches, self.source, shares, level.channels, self.target, change, work=4 * change.size)
        return lattice.largest(change)

    def pixel_field(self) -> Field:
        """The source's y, x for each pixel of the target, by the nearest patch."""
        ys, xs = (np.arange(side) for side in self.level.target.shape[:2])
        return self.lattice.shifts(self.field, ys, xs) + grid(ys, xs)
