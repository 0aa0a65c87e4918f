"""Whether a picture is of somebody, and what hides their face. The thresholds were chosen on sheets of many clips."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Grey, Shares, ramp, sampled, size_of
from stylecam.models.face import EYES, LIPS, Face
from stylecam.perception.outlines import ovals_of
from stylecam.perception.parsing import FIGURE
from stylecam.perception.parts import Part

LEAST_FIGURE, _AMPLE_FIGURE = 0.03, 0.2  # shares of the frame: too little for any face, and enough for any
LEAST_FACELESS = 0.08  # the share of the frame from which a figure with no face may be a subject
_AGREEMENT = 0.7  # the overlap of the segmenter's figure and the parts network's, which seldom err alike
_LEAST_HEAD = 0.04  # of a figure, in hair
_HUMAN_FACE = 0.6  # the share of a face that the parts network must take for a person's
_FEATURES = [*EYES[0][::4], *EYES[1][::4], *LIPS[::3]]
_COVERING = (255 * ramp(LEVELS, 110, 200)).astype(np.uint8)  # by the share of clothes


def least_figure(faces: Sequence[Face], area: int) -> float:
    """The share of the frame that makes a portrait. A passer-by, or a face with no body found, is scenery."""
    return float(np.clip(max(face.size for face in faces) ** 2 / area, LEAST_FIGURE, _AMPLE_FIGURE))


def is_somebody(parsed: Bytes, figure: Grey, faces: Sequence[Face]) -> bool:
    """Whether the parts network, too, sees a person: in one of `faces`, or with none, in all of the `figure`."""
    believed = parsed[..., FIGURE] > 127
    if faces:
        ovals = [ovals_of([face], size_of(figure)) > 0 for face in faces]
        return any(np.count_nonzero(believed & oval) > _HUMAN_FACE * np.count_nonzero(oval) for oval in ovals)
    both, either = believed & (figure > 127), believed | (figure > 127)
    is_agreed = both.sum() > max(_AGREEMENT * either.sum(), LEAST_FACELESS * both.size)
    return bool(is_agreed and np.mean(parsed[..., Part.HAIR][both] > 127) > _LEAST_HEAD)


def covers_on(faces: Sequence[Face], shares: Shares, hands: Grey | None) -> Grey | None:
    """`hands`, and whatever else lies over the eyes or the mouth, such as a mug. `faces` are at the shares' size."""
    spots = (sampled(shares, face.points[None, _FEATURES], cv2.INTER_NEAREST) for face in faces)
    if not any(_COVERING[each[..., Part.CLOTHES].max()] for each in spots):
        return hands
    things = cv2.min(cv2.LUT(cv2.extractChannel(shares, Part.CLOTHES), _COVERING), ovals_of(faces, size_of(shares)))
    return things if hands is None else cv2.max(things, hands)
