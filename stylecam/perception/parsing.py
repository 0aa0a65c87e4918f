"""A picture's people, split into clothes, hair and skin by the parts network."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, Bytes, Floats, Grey, Image, Shares, Size, Ycc, size_of
from stylecam.models import parts as network
from stylecam.models.face import BROWS, OVAL, Face
from stylecam.perception.outlines import draw
from stylecam.perception.parts import FIGURE_PARTS, Part

FIGURE = 0  # the first channel of a parse; then come the shares of clothes, hair and skin within the figure
_PAINTED_AS = {
    network.BACKGROUND: Part.BACKGROUND,
    network.CLOTHES: Part.CLOTHES,
    network.HAIR: Part.HAIR,
    network.SKIN: Part.SKIN,
    network.BEARD: Part.SKIN,
    network.HEADWEAR: Part.CLOTHES,
}
_TO_PARTS = np.array([[_PAINTED_AS[each] == part for each in sorted(_PAINTED_AS)] for part in FIGURE_PARTS], np.float32)
_MARGIN = 0.15  # of a figure's larger side: what the network is shown around it
_THOROUGH = ((1.0, False), (1.0, True), (1.8, False))  # times the usual area, and whether mirrored
_BELOW_BROWS = [*OVAL[6:31], *BROWS[0][:5], *BROWS[1][4::-1]]
_FACE_ODDS = 6  # by which skin is favoured there: glasses and deep shadows belong to the face, but a mug does not
_EDGE_RADIUS, _EDGE_VARIANCE = 3, 40  # of the guided filter: pixels, and squared levels that make an edge
_SHARPENED = (LEVELS / 255) ** 2 + np.float32(1e-6)


def beliefs_of(image: Image, *, thorough: bool = False) -> Floats:
    """How likely each pixel is to be each of `FIGURE_PARTS`. `thorough` takes the mean of a few looks."""
    looks = []
    for area, mirrored in _THOROUGH if thorough else _THOROUGH[:1]:
        beliefs = network.part_beliefs(cv2.flip(image, 1) if mirrored else image, round(area * network.USUAL_AREA))
        looks.append(cv2.resize((beliefs[:, ::-1] if mirrored else beliefs) @ _TO_PARTS.T, size_of(image)))
    return np.mean(looks, axis=0) if thorough else looks[0]


def parse(small: Image, figure: Grey, faces: Sequence[Face], turns: int, *, thorough: bool = False) -> Bytes:
    """The network is shown the surroundings of `figure`, after the quarter `turns` that set it upright."""
    left, top, width, height = cv2.boundingRect((figure > 127).view(np.uint8))
    margin = round(_MARGIN * max(width, height)) if width else max(figure.shape)
    box = np.s_[max(0, top - margin) : top + height + margin, max(0, left - margin) : left + width + margin]
    upright = np.ascontiguousarray(np.rot90(small[box], turns))
    ground, clothes, hair, skin = cv2.split(
        np.ascontiguousarray(np.rot90(beliefs_of(upright, thorough=thorough), -turns))
    )
    on_face = _on_faces(faces, size_of(figure))[box]
    split = cv2.merge([clothes + on_face * ground + 1e-9, hair, skin * (1 + (_FACE_ODDS - 1) * on_face)])
    parsed = np.zeros((*figure.shape, 4), np.uint8)
    parsed[..., Part.CLOTHES] = 255
    parsed[box] = cv2.merge([cv2.convertScaleAbs(1 - ground, alpha=255), _normalised(split)])
    return parsed


def drawn_in(parsed: Bytes, ycc: Ycc, hands: Grey | None) -> Bytes:
    """The clothes, hair and skin of a parse, settled on the picture's own edges. Hands are skin."""
    split = np.ascontiguousarray(parsed[..., FIGURE + 1 :])
    if hands is not None:
        split[hands > 200] = (0, 0, 255)
    split = cv2.ximgproc.guidedFilter(cv2.extractChannel(ycc, LUMA), split, _EDGE_RADIUS, _EDGE_VARIANCE)
    return _normalised(cv2.LUT(split, _SHARPENED))


def clear_faces(parsed: Bytes, faces: Sequence[Face]) -> None:
    """Give to the skin any hair that lies on a face. A head turns faster than the flow carries its parts."""
    on_face = _on_faces(faces, size_of(parsed)) > 0
    parsed[on_face, Part.SKIN], parsed[on_face, Part.HAIR] = 255 - parsed[on_face, Part.CLOTHES], 0


def _on_faces(faces: Sequence[Face], size: Size) -> Grey:
    """1 below the brows."""
    drawn = np.zeros(size[::-1], np.uint8)
    for face in faces:
        draw(drawn, face, [_BELOW_BROWS], 1, smooth=False)
    return cv2.erode(drawn, np.ones((5, 5), np.uint8))


def part_shares(person: Grey, split: Sequence[Grey]) -> Shares:
    return cv2.merge([255 - person, *(cv2.multiply(share, person, scale=1 / 255) for share in split)])


def _normalised(odds: Floats) -> Bytes:
    return cv2.convertScaleAbs(cv2.divide(odds, cv2.transform(odds, np.ones((3, 3), np.float32)), scale=255))
