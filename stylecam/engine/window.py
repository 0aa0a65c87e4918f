"""The part of a figure's canvas that holds its heads, and the frame as it lies there.

The canvas follows the figure, so in a window on it the heads hardly move. Paint that is made there needs no drape.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import A, Floats, Ints, Places, Size, reduced, sampled, size_of
from stylecam.engine.drape import Hanging
from stylecam.kernels import CPU, NODE
from stylecam.models.face import Face
from stylecam.perception.maps import Demand, Frame, People, maps_of
from stylecam.perception.scene import Scene

_HEAD = np.array([[-0.68, -0.72], [0.68, 1.0]])  # face sizes from a face's middle: the corners of its ears and throat
_SPARE = 1.15  # times that, so that a sitter may lean forward
_LARGE_FACE = 340  # pixels: its lines are broad enough to be read at half the size
_LEAST_SIDE = 128  # pixels
_MASK_STEP = 2  # pixels of a view's image to one of its masks


class Window:
    def __init__(self, faces: Sequence[Face], canvas: Size, stride: int) -> None:
        """The `faces` are on the canvas. The window's corner and sides are whole strides."""
        self._canvas, self._stride = np.array(canvas), stride
        low, high = self._heads(faces)
        size = np.ceil(np.maximum(_SPARE * (high - low), _LEAST_SIDE) / stride).astype(int) * stride
        width, height = np.minimum(size, canvas).tolist()
        self.size: Size = width, height
        self.halvings = int(min(face.size for face in faces) > _LARGE_FACE)  # of a view's image and maps
        self.corner = self._centred(low, high)

    @property
    def box(self) -> tuple[slice, slice]:
        (left, top), (width, height) = self.corner.tolist(), self.size
        return np.s_[top : top + height, left : left + width]

    def holds(self, faces: Sequence[Face]) -> bool:
        """Whether it is large enough for them."""
        return bool(np.all(np.ptp(self._heads(faces), axis=0) <= np.multiply(self.size, _SPARE**0.5)))

    def follow(self, faces: Sequence[Face], roll: Ints) -> tuple[int, int]:
        """Go with the canvas's `roll`, and after the faces. Returns x and y by which its contents must be rolled."""
        (low, high), rolled = self._heads(faces), self.corner + roll
        astray = np.abs(low + high - 2 * rolled - self.size) > 1.5 * self._stride
        self.corner = np.clip(np.where(astray, self._centred(low, high), rolled), 0, self._canvas - self.size)
        x, y = (rolled - self.corner).tolist()
        return x, y

    def on(self, scene: Scene, hanging: Hanging) -> Scene:
        """The scene as it lies in the window, where nothing moves. Its image and its maps may be of half the size."""
        rows, columns = (slice(each.start // NODE, each.stop // NODE) for each in self.box)
        origins, (width, height) = hanging.origins[rows, columns], self.size
        size = width >> self.halvings, height >> self.halvings
        masks = size[0] // _MASK_STEP, size[1] // _MASK_STEP

        def lying(picture: A, size: Size) -> A:
            return sampled(picture, cv2.resize(_scaled(origins, np.divide(size_of(picture), scene.size)), size))

        image = lying(reduced(scene.working, (scene.size[0] >> self.halvings, scene.size[1] >> self.halvings)), size)
        faces = [hanging.on_canvas(face).moved(*-self.corner) for face in scene.faces]
        hands, shares = None if scene.hands is None else lying(scene.hands, masks), lying(scene.shares, masks)
        people = People([face.scaled(1 / 2**self.halvings) for face in faces], hands, shares, scene.presence)
        maps = replace(maps_of(Frame(CPU, image, size), people, Demand()), frame=Frame(CPU, image, self.size))
        motion = replace(scene.motion, frame=self.size, back=np.zeros_like(scene.motion.back))
        return replace(scene, image=image, motion=motion, faces=faces, hands=hands, shares=shares, _maps=maps)

    def _centred(self, low: Floats, high: Floats) -> Ints:
        corner = np.rint((low + high - self.size) / 2 / self._stride).astype(int) * self._stride
        return np.clip(corner, 0, self._canvas - self.size)

    def _heads(self, faces: Sequence[Face]) -> Floats:
        """The corners of the box around them all, within the canvas."""
        lying = _HEAD[1, 1] * np.sign(_HEAD)
        boxes = np.array([face.centre + face.size * (lying if face.turns else _HEAD) for face in faces])
        return np.clip([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)], 0, self._canvas)


def _scaled(places: Places, factors: Floats) -> Places:
    """The same places in a picture that has been resized."""
    return cv2.transform(places, np.column_stack([np.diag(factors), (factors - 1) / 2]))
