"""What the networks find in a photograph. The last one's is kept, since an artist saves over it again and again."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Shares, Size, resized, size_of, size_within
from stylecam.media.files import digest_of
from stylecam.models.face import Face
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.style import Style
from stylecam.system.devices import Request, asking_for

_SEEN_SIDE = 1280  # pixels


class Findings(NamedTuple):
    faces: list[Face]  # on the photograph at its own size
    shares: Shares  # all background, if it shows nobody
    hands: Grey

    @property
    def figure(self) -> Grey:
        return 255 - self.shares[..., Part.BACKGROUND]


_last: dict[str, Findings] = {}


def findings_in(style: Style, size: Size) -> Findings:
    """With masks of `size`. A face that the user has placed, or ruled out, counts for more than what is found."""
    assert style._pair
    photograph, corrections = style._pair.photograph, style._corrections
    key = digest_of([repr(photograph.shape).encode(), photograph.tobytes()])
    if (found := _last.get(key)) is None:
        _last.clear()
        found = _last[key] = _found(photograph)
    faces = found.faces
    if corrections and not corrections.portrait:
        faces = []
    elif style._sitter and (not faces or (corrections and corrections.landmarks)):
        placed = style._sitter.face.scaled(np.divide(size_of(photograph), size_of(style.image)))
        faces = [placed, *(face for face in faces if not placed.overlaps(*face.centre))]
    return Findings(faces, cv2.resize(found.shares, size), cv2.resize(found.hands, size))


def _found(photograph: Image) -> Findings:
    """As it would be in a frame, so that the two agree."""
    whole = size_of(photograph)
    with asking_for(Request("cpu")):
        scene = Perception().see(resized(photograph, size_within(whole, min(max(whole), _SEEN_SIDE))))
    shares = scene.shares if scene.presence else np.full_like(scene.shares, (255, 0, 0, 0))
    hands = np.zeros(shares.shape[:2], np.uint8) if scene.hands is None else scene.hands
    return Findings([face.scaled(np.divide(whole, scene.size)) for face in scene.faces], shares, hands)
