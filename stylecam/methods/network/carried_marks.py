"""Keeps a learned look's marks on what they were laid on, or the picture would seem to move behind frosted glass."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Places, Size, pixel_grid, size_of
from stylecam.engine.warp import FIGURE_STIFFNESS, GROUND_STIFFNESS, Warp, shares_of_warps, stride_for
from stylecam.methods.network.planes import TILE, marks_at
from stylecam.perception.scene import Scene

_COARSE = 4  # pixels between the places at which a warp is asked


class CarriedMarks:
    """For one shot. The figure and the room each have a warp, onto tiles that repeat for ever."""

    def __init__(self, tiles: Image, seed: int) -> None:
        self._tiles, self._corner = tiles, np.random.default_rng(seed).integers(TILE, size=2).astype(np.float32)
        self._warps: list[Warp] = []
        self._rolled = np.zeros((2, 2), np.float32)  # by each warp, in the frame's pixels

    def follow(self, scene: Scene, labels: Grey) -> Image:
        """The marks of the next scene, at the size of its `labels`."""
        if self._warps:
            shares = shares_of_warps(scene)
            self._rolled += [warp.follow(scene.motion, share) for warp, share in zip(self._warps, shares, strict=True)]
        else:
            self._warps = [
                Warp(scene.size, stride_for(scene.size), each) for each in (FIGURE_STIFFNESS, GROUND_STIFFNESS)
            ]
        figure, room = (self._places(number, size_of(labels)) for number in range(2))
        return marks_at(cv2.copyTo(figure, labels, room), labels, self._tiles)

    def _places(self, number: int, size: Size) -> Places:
        warp, coarse = self._warps[number], (-(-size[0] // _COARSE), -(-size[1] // _COARSE))
        points = (pixel_grid(coarse) + 0.5) * np.divide(warp.frame, coarse, dtype=np.float32) - 0.5
        moved = warp.hanging.places_of(points) - points - (warp.margin + self._rolled[number])
        moved = moved * np.divide(size, warp.frame, dtype=np.float32) + self._corner
        return cv2.add(cv2.resize(moved, size), pixel_grid(size))
