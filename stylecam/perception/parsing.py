"""A picture's people, split into clothes, hair and skin by the parts network."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    LUMA,
    Bytes,
    Floats,
    Grey,
    Image,
    Plane,
    Shares,
    Size,
    Ycc,
    pixel_grid,
    ramp,
    size_of,
)
from stylecam.models import parts as network
from stylecam.models.face import BROWS, CHIN, FOREHEAD, JAW, OVAL, Face
from stylecam.perception.outlines import box_around, draw
from stylecam.perception.parts import Part
from stylecam.system.ahead import beside

FIGURE = 0  # the first channel of a parse; then come the shares of clothes, hair and skin within the figure
_MARGIN = 0.15  # of a figure's larger side: what the network is shown around it
_THOROUGH = ((1.0, False), (1.0, True), (1.8, False))  # times the usual area, and whether mirrored
_BELOW_BROWS = [*OVAL[6:31], *BROWS[0][:5], *BROWS[1][4::-1]]
FACE_ODDS = 6  # by which skin is favoured there: glasses and deep shadows belong to the face, but a mug does not
_THROAT, _THROAT_REACH = 0.25, (0.6, 0.4)  # face sizes below the chin, and around that
_THROAT_ODDS, _SAME_HUE = 12, (0.6, 0.3)  # by which skin is favoured there; in distances of the face's hue from grey
_GREY = (0.04, 0.07)  # shares of a colour's sum: in a grey picture, everything has the face's hue
_BEARDED = 50  # of 255: the share of hair on a jaw that is a beard
_EDGE_RADIUS, _EDGE_VARIANCE = 3, 40  # of the guided filter: pixels, and squared levels that make an edge
_SHARPENED = (LEVELS / 255) ** 2 + np.float32(1e-6)


def beliefs_of(image: Image, *, thorough: bool = False) -> Floats:
    """How likely each pixel is to be each of the network's six parts. `thorough` takes the mean of a few looks."""

    def look(area: float, mirrored: bool) -> Floats:
        beliefs = network.part_beliefs(cv2.flip(image, 1) if mirrored else image, round(area * network.USUAL_AREA))
        return cv2.resize(cv2.flip(beliefs, 1) if mirrored else beliefs, size_of(image))

    if not thorough:
        return look(*_THOROUGH[0])
    with beside(look, *_THOROUGH[-1]) as largest:
        return np.mean([*(look(*each) for each in _THOROUGH[:-1]), largest.result()], axis=0)


def parse(small: Image, figure: Grey, faces: Sequence[Face], turns: int, *, thorough: bool = False) -> Bytes:
    """The network is shown the surroundings of `figure`, after the quarter `turns` that set it upright.

    Headwear counts as clothes, and a beard as hair. Stubble, of which the network is less sure, is left to the skin.
    """
    box = box_to_parse(figure)
    upright = np.ascontiguousarray(np.rot90(small[box], turns))
    ground, clothes, hair, skin, beard, headwear = cv2.split(
        np.ascontiguousarray(np.rot90(beliefs_of(upright, thorough=thorough), -turns))
    )
    on_face = on_faces(faces, size_of(figure))[box]
    odds = 1 + (FACE_ODDS - 1) * on_face
    skin *= 1 + _THROAT_ODDS * (_bare_throats(small, faces) * (figure > 127))[box]
    split = cv2.merge([clothes + headwear + on_face * ground + 1e-9, hair + beard**2 * odds, skin * odds])
    parsed = np.zeros((*figure.shape, 4), np.uint8)
    parsed[..., Part.CLOTHES] = 255
    parsed[box] = cv2.merge([cv2.convertScaleAbs(1 - ground, alpha=255), _normalised(split)])
    return parsed


def _bare_throats(small: Image, faces: Sequence[Face]) -> Plane:
    """From 0 to 1, below each chin: how nearly it has that face's hue. A dark throat is easily taken for a collar."""
    bare = np.zeros(small.shape[:2], np.float32)
    for face in faces:
        if (box := box_around(face, OVAL, _THROAT + _THROAT_REACH[0], size_of(small))) is None:
            continue
        near, face = small[box].astype(np.float32), face.moved(-box[1].start, -box[0].start)
        if len(on_face := near[::2, ::2][on_faces([face], size_of(near))[::2, ::2] > 0]):
            hue = np.median(on_face / (on_face.sum(axis=1, keepdims=True) + 1), axis=0)
            gaps = cv2.subtract(near / (cv2.transform(near, np.ones((3, 3))) + 1), (*hue.tolist(), 0))
            gaps = np.sqrt(cv2.transform(gaps * gaps, np.ones((1, 3)))) / (np.linalg.norm(hue - hue.mean()) + 1e-3)
            throat = face.points[CHIN] + _THROAT * (face.points[CHIN] - face.points[FOREHEAD])
            away = cv2.magnitude(*cv2.split(pixel_grid(size_of(near)) - throat)) / face.size
            alike = ramp(np.ptp(hue), *_GREY) * ramp(gaps, *_SAME_HUE) * ramp(away, *_THROAT_REACH)
            bare[box] = np.maximum(bare[box], alike)
    return bare


def box_to_parse(figure: Grey, around: float = _MARGIN) -> tuple[slice, slice]:
    left, top, width, height = cv2.boundingRect((figure > 127).view(np.uint8))
    margin = round(around * max(width, height)) if width else max(figure.shape)
    return np.s_[max(0, top - margin) : top + height + margin, max(0, left - margin) : left + width + margin]


def drawn_in(parsed: Bytes, ycc: Ycc, hands: Grey | None) -> Bytes:
    """The clothes, hair and skin of a parse, settled on the picture's own edges. Hands are skin."""
    split = np.ascontiguousarray(parsed[..., FIGURE + 1 :])
    if hands is not None:
        split[hands > 200] = (0, 0, 255)
    split = cv2.ximgproc.guidedFilter(cv2.extractChannel(ycc, LUMA), split, _EDGE_RADIUS, _EDGE_VARIANCE)
    return _normalised(cv2.LUT(split, _SHARPENED))


def clear_faces(parsed: Bytes, faces: Sequence[Face]) -> None:
    """Give to the skin any hair on a face but a beard. A head turns faster than the flow carries its parts."""
    on_face = on_faces(faces, size_of(parsed)) > 0
    for face in faces:
        jaw = np.zeros(on_face.shape, np.uint8)
        draw(jaw, face, [JAW], 1, smooth=False)
        if cv2.mean(parsed, jaw)[Part.HAIR] > _BEARDED:
            on_face &= jaw == 0
    parsed[on_face, Part.SKIN], parsed[on_face, Part.HAIR] = 255 - parsed[on_face, Part.CLOTHES], 0


def on_faces(faces: Sequence[Face], size: Size) -> Grey:
    """1 below the brows."""
    drawn = np.zeros(size[::-1], np.uint8)
    for face in faces:
        draw(drawn, face, [_BELOW_BROWS], 1, smooth=False)
    return cv2.erode(drawn, np.ones((5, 5), np.uint8))


def part_shares(person: Grey, split: Sequence[Grey]) -> Shares:
    return cv2.merge([255 - person, *(cv2.multiply(share, person, scale=1 / 255) for share in split)])


def _normalised(odds: Floats) -> Bytes:
    return cv2.convertScaleAbs(cv2.divide(odds, cv2.transform(odds, np.ones((3, 3), np.float32)), scale=255))
