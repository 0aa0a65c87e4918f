"""A part of the frame that follows its faces, as a stream of scenes of its own, so that work on them stays small."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import A, Floats, Ints, Size, size_of
from stylecam.kernels import NODE
from stylecam.perception.flow import Motion
from stylecam.perception.maps import Demand, Frame, People, Steadier, maps_of
from stylecam.perception.scene import Scene

_HEAD = np.array([[-0.68, -0.72], [0.68, 1.0]])  # face sizes from a face's middle: the corners of its ears and throat
_SPARE = 1.3  # times that, so that a sitter may lean forward
_NEARLY_ALL = 0.75  # of the frame's area: a larger window is the whole frame
_LARGE_FACE = 340  # pixels: its lines are broad enough to be read at half the size
_PACE = 3 * NODE  # pixels a frame
_LEAST_SIDE, _LEAST_SAMPLES = 128, 16  # pixels of the window, and of its reduced maps


class Window:
    def __init__(self, scene: Scene, *, whole: bool = False) -> None:
        """`scene` has a face."""
        frame, (low, high) = np.array(scene.size), _heads(scene)
        size = np.clip(_SPARE * (high - low), _LEAST_SIDE, None).astype(int)
        size = np.minimum(size + (frame - size) % NODE, frame)  # so that it can reach the far edges
        width, height = (frame if whole or size.prod() > _NEARLY_ALL * frame.prod() else size).tolist()
        self.size: Size = width, height
        self._frame, self._corner = frame, np.zeros(2, int)
        self._corner, self._steadier = self._centred(low, high), Steadier()
        self._halved = min(face.size for face in scene.faces) > _LARGE_FACE

    @property
    def corner(self) -> tuple[int, int]:
        """That of a tile."""
        left, top = self._corner.tolist()
        return left, top

    def holds(self, scene: Scene) -> bool:
        """Whether it is large enough for the faces."""
        return not scene.faces or bool(np.all(np.ptp(_heads(scene), axis=0) <= self.size))

    def on(self, scene: Scene) -> Scene:
        """The next scene, as seen through it."""
        moved = np.zeros(2, int)
        if scene.faces:
            low, high = _heads(scene)
            astray = (low < self._corner + NODE) | (high > self._corner + self.size - NODE)
            moved = astray * np.clip(self._centred(low, high) - self._corner, -_PACE, _PACE)
        self._corner = self._corner + moved
        (left, top), (width, height), cut, motion = self.corner, self.size, self._cut, scene.motion
        image = np.ascontiguousarray(scene.working[top : top + height, left : left + width])
        back = cut(motion.back) + moved.astype(np.float32)
        motion = Motion(self.size, back, cut(motion.reliability), cut(motion.surprise), cut(motion.texture), motion.cut)
        faces, hands = (
            [face.moved(-left, -top) for face in scene.faces],
            None if scene.hands is None else cut(scene.hands),
        )
        people, device = People(faces, hands, cut(scene.shares), scene.presence), scene.maps.device
        steadied = partial(self._steadier.steadied, device, motion)
        maps = maps_of(Frame(device, image, self.size), people, Demand(), steadied, halved=self._halved)
        return replace(scene, image=image, motion=motion, faces=faces, hands=hands, shares=people.shares, _maps=maps)

    def _centred(self, low: Floats, high: Floats) -> Ints:
        corner = np.rint((low + high - self.size) / 2 / NODE).astype(int) * NODE
        return np.clip(corner, 0, self._frame - self.size)

    def _cut(self, picture: A) -> A:
        """From a picture of the whole frame, at about its own resolution."""
        if self.size == tuple(self._frame):
            return picture
        scale = size_of(picture) / self._frame
        size = np.maximum(np.rint(scale * self.size).astype(int), _LEAST_SAMPLES)
        step = scale * self.size / size
        matrix = np.column_stack([np.diag(step), self._corner * scale + step / 2 - 0.5])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(picture, matrix, size.tolist(), flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _heads(scene: Scene) -> Floats:
    """The corners of the box around them all, within the frame."""
    boxes = np.array(
        [face.centre + face.size * (_HEAD if face.turns == 0 else _HEAD[1, 1] * np.sign(_HEAD)) for face in scene.faces]
    )
    return np.clip([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)], 0, scene.size)
