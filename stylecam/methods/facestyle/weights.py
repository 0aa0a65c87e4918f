"""How much each guide counts, pixel by pixel."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Plane, blurred, ramp, resized, size_within
from stylecam.guides.facestyle import FaceGuides
from stylecam.guides.features import EYES, FACE, LIPS, Feature
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.synthesis import Guide

# For background, clothes, hair and skin. The landmarks say little of where anything but the face should come from.
_POSITION = np.array([[0.1, 0.02, 0.1, 0.1]]) / 255
_BARE = np.array([[0.03, 0.1, 0.6, 1.0]]) / 255  # the appearance where the photograph is flat
_SHAPE = (0.5, 4)  # levels of local contrast
_SAMPLE_SIDE = 256


def weighted(guides: FaceGuides, settings: FaceStyleSettings) -> list[Guide]:
    photograph = guides.photograph
    face = photograph.region(Feature(FACE), feather=0.05)
    position = np.maximum(face, cv2.transform(photograph.shares.astype(np.float32), _POSITION))
    features = eyes_and_mouth(photograph)
    appearance = (
        settings.appearance_weight * _interest(photograph) * (1 - features) + settings.feature_weight * features
    )
    return [
        Guide(guides.segmentation.source, guides.segmentation.target, settings.segmentation_weight),
        Guide(guides.position.source, guides.position.target, settings.position_weight, position),
        Guide(guides.appearance.source, guides.appearance.target, 1.0, appearance),
    ]


def _interest(photograph: Portrait) -> Plane:
    """1 on the head and wherever there is a shape to show. A bare wall asks for no particular paint, least of all
    the flattest."""
    size = size_within(photograph.size, _SAMPLE_SIDE)
    grey = blurred(cv2.cvtColor(resized(photograph.image, size), cv2.COLOR_RGB2GRAY).astype(np.float32), 0.7)
    contrast = blurred(np.abs(grey - blurred(grey, 3)), 1.2)
    least = cv2.transform(resized(photograph.shares, size).astype(np.float32), _BARE)
    return cv2.resize(np.maximum(ramp(contrast, *_SHAPE), least), photograph.size)


def eyes_and_mouth(portrait: Portrait) -> Plane:
    return portrait.region(Feature(EYES, 0.025), Feature(LIPS, 0.015), feather=0.015)
