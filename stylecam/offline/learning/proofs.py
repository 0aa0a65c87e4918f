"""Trying the exported network on whole pairs: to choose between int8 and float32, and for the user to see."""

from __future__ import annotations

import math
from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Bytes, Image, pixel_grid, resized, size_of, size_within
from stylecam.methods.network.labels import Labels
from stylecam.methods.network.learned import LearnedLook
from stylecam.methods.network.look import padded
from stylecam.methods.network.planes import MULTIPLE, Exposure, labels_of, marks_at, planes_of
from stylecam.offline.learning.examples import Example
from stylecam.system.cores import thread_count

_CELL, _GAP, _PAPER = 512, 8, 128  # pixels, and a level


def planes_for(example: Example, labels: Labels) -> Bytes:
    return padded(planes_of(*_inputs(example, labels)), MULTIPLE)


def proofs_of(model: bytes, labels: Labels, examples: Sequence[Example]) -> list[Image]:
    look = LearnedLook(model, labels, thread_count(), "the network")
    return [look.painted(*_inputs(each, labels)) for each in examples]


def decibels(first: Sequence[Image], second: Sequence[Image]) -> float:
    """The peak signal-to-noise ratio, over all the pictures."""
    squares = [cv2.norm(one, other, cv2.NORM_L2SQR) / one.size for one, other in zip(first, second, strict=True)]
    return 10 * math.log10(255**2 / max(float(np.mean(squares)), 1e-3))


def sheet_of(examples: Sequence[Example], proofs: Sequence[Image]) -> Image:
    """A row for each: the photograph, its painting, and the network's."""
    rows = []
    for example, proof in zip(examples, proofs, strict=True):
        size = size_within(size_of(proof), min(_CELL, max(size_of(proof))))
        pictures = (resized(each, size) for each in (example.photograph, example.painted, proof))
        rows.append(np.hstack([_with_margin(each, _GAP, _GAP) for each in pictures]))
    width = max(row.shape[1] for row in rows)
    return np.vstack([_with_margin(row, 0, width - row.shape[1]) for row in rows])[:-_GAP, :-_GAP]


def _with_margin(picture: Image, below: int, right: int) -> Image:
    return cv2.copyMakeBorder(picture, 0, below, 0, right, cv2.BORDER_CONSTANT, value=(_PAPER,) * 3)


def _inputs(example: Example, labels: Labels) -> tuple[Image, Exposure, Image, Image]:
    marks = marks_at(pixel_grid(size_of(example.parts)), labels_of(example.parts), labels.tiles)
    return example.photograph, Exposure.of(example.photograph, example.parts), example.parts, marks
