"""Captions that are laid over the figure. Lettering in the room is behind it, and stays hidden."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Grey, Image, Mask, Shares, Ycc, size_of
from stylecam.models.lettering import lettering_belief
from stylecam.perception.blobs import mask_of, pieces, touching, widened
from stylecam.perception.parts import Part

_LOOK_EVERY = 4  # frames
_LONGEST_WAIT = 128  # frames: each reading that finds nothing doubles the wait for the next
_STROKE = 60  # levels across three pixels that make a letter's edge
_SPACE, _WORDS = np.ones((1, 11), np.uint8), np.ones((3, 25), np.uint8)  # the widest gap in a line; its least size
_ACROSS = np.ones((1, 3), np.uint8)
_RUN = 12  # pixels of a row that a line covers, both on the figure and beside it
_TALLEST = 0.3  # of the frame's height: all the lines together
_READ_AT, _MARGIN = 2, 8  # times the reduced size at which rows are read; and pixels of that size around them
_BELIEVED = 0.5
_HALO = 4  # pixels by which letters may stand out of where the network saw them


class CaptionTracker:
    """Rows of strong edges that cross the figure's outline are shown to the lettering network."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self._lines: Grey | None = None  # where the network last saw a caption
        self._frames, self._next_reading, self._wait = 0, 0, _LOOK_EVERY

    def follow(self, image: Image, ycc: Ycc, shares: Shares, *, cut: bool) -> Shares:
        """`shares` with the frame's captions as clothes. `ycc` is the `image` at their size."""
        if cut:
            self._start()
        frame, self._frames = self._frames, self._frames + 1
        is_due = frame % _LOOK_EVERY == 0
        if self._lines is not None and self._lines.shape != shares.shape[:2]:  # it changed with nobody in view
            self._lines = None
        if self._lines is None and not is_due:
            return shares
        strokes = cv2.morphologyEx(cv2.extractChannel(ycc, LUMA), cv2.MORPH_GRADIENT, _ACROSS)
        words = cv2.morphologyEx(cv2.compare(strokes, _STROKE, cv2.CMP_GT), cv2.MORPH_CLOSE, _SPACE)
        if is_due:
            self._look(image, words, cv2.compare(cv2.extractChannel(shares, Part.BACKGROUND), 128, cv2.CMP_LT), frame)
        if self._lines is None:
            return shares
        letters = widened(cv2.morphologyEx(words & self._lines, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8)), 1)
        ground, clothes, hair, skin = cv2.split(shares)
        return cv2.merge([ground & ~letters, cv2.add(clothes, ground & letters), hair, skin])

    def _look(self, image: Image, words: Grey, figure: Grey, frame: int) -> None:
        runs = cv2.morphologyEx(words, cv2.MORPH_OPEN, _WORDS)
        rows = np.flatnonzero(_crossing(runs, figure)) if cv2.countNonZero(runs) else np.zeros(0, int)
        if not len(rows):
            self._lines = None
        elif frame >= self._next_reading:
            self._lines = _read(image, words, figure, rows[0], rows[-1] + 1)
            self._wait = min(2 * self._wait, _LONGEST_WAIT) if self._lines is None else _LOOK_EVERY
            self._next_reading = frame + self._wait


def _crossing(lines: Grey, figure: Grey) -> Mask:
    """For each row, whether the `lines` lie well on the figure and well beside it."""
    on, off = (cv2.reduce(lines & each, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S).ravel() for each in (figure, ~figure))
    return np.minimum(on, off) >= 255 * _RUN


def _read(image: Image, words: Grey, figure: Grey, top: int, bottom: int) -> Grey | None:
    """The surroundings of the lines of lettering, in those rows of `figure`, that run across it."""
    (width, height), zoom = size_of(figure), len(image) / len(figure)
    top, bottom = max(0, top - _MARGIN), min(height, bottom + _MARGIN)
    strip = image[round(top * zoom) : max(round(bottom * zoom), round(top * zoom) + 1)]
    belief = np.zeros(figure.shape, np.float32)
    belief[top:bottom] = cv2.resize(lettering_belief(strip, _READ_AT * max(width, bottom - top)), (width, bottom - top))
    lines = np.zeros_like(figure)
    for line in pieces(cv2.morphologyEx(mask_of(belief > _BELIEVED), cv2.MORPH_CLOSE, _SPACE), 4 * _RUN, figure.size):
        if (
            cv2.boundingRect(line)[3] < _TALLEST * height
            and _crossing(line, cv2.erode(figure, _WORDS[:1, :9])).any()
            and _crossing(line, widened(figure, 2)).any()
        ):
            lines |= touching(words & cv2.reduce(line, 1, cv2.REDUCE_MAX), line) | line  # it may miss a word
    return widened(lines, _HALO) if lines.any() else None
