"""A few bytes for a picture that stay much the same when it is saved again, resized, brightened, turned or mirrored.

They are the lowest frequencies of its cosine transform, as in pHash, but kept as numbers and compared by correlation.
They are stored, so a change to them needs a new `VERSION`.
"""

from __future__ import annotations

from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import PIL.Image

from stylecam.arrays import Floats, Image, resized
from stylecam.media.images import MAX_PIXELS, read_image_with_alpha
from stylecam.media.tags import upright
from stylecam.media.transparency import WHITE, laid_on
from stylecam.offline.dataset.sampling import samples_of
from stylecam.offline.dataset.sources import Source

VERSION = 1
_SIDE, _KEPT = 32, 16  # pixels, and frequencies each way
LENGTH = _KEPT**2  # bytes
# A copy at JPEG quality 15, or with a watermark, correlates over 0.98; two sitters in one studio, under 0.93.
ALIKE = 0.95
_WHITENING = np.hypot(*np.mgrid[:_KEPT, :_KEPT])  # or the broadest shapes, which many pictures share, would decide
_BLANK = 1.0  # levels of contrast, under which a picture has only noise to tell it by
_MOST_FRAMES = 60  # of those taken from a video


def fingerprints_of(source: Source, fps: float) -> bytes:
    """A photograph's, or those of a video's first frames in a row. A blank or unreadable one has none."""
    with suppress(Exception):  # what is wrong with it is told when it is painted
        if not source.is_video:
            return fingerprint(_preview(source.path))
        with closing(samples_of(source.path, fps, lambda warning: None)) as samples:
            return b"".join(fingerprint(sample.image) for sample in islice(samples, _MOST_FRAMES))
    return b""


def fingerprint(image: Image) -> bytes:
    grey = cv2.cvtColor(resized(image, (_SIDE, _SIDE)), cv2.COLOR_RGB2GRAY).astype(np.float32)
    if grey.std() < _BLANK:
        return b""
    spectrum = cv2.dct(grey)[:_KEPT, :_KEPT] * _WHITENING
    return np.rint(spectrum * (127 / (np.abs(spectrum).max() + 1e-6))).astype(np.int8).tobytes()


def as_vectors(fingerprints: bytes) -> Floats:
    """One row for each, of length 1."""
    rows = np.frombuffer(fingerprints, np.int8).reshape(-1, LENGTH).astype(np.float32)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1)


def correlations(first: Floats, second: Floats) -> Floats:
    """Of each vector with each, at the best of the eight ways to turn and mirror a picture.

    Mirroring one negates its odd frequencies, and transposing it transposes them.
    """
    spectra, odd = first.reshape(-1, _KEPT, _KEPT), np.resize(np.array([1, -1], np.float32), _KEPT)
    best = np.full((len(first), len(second)), -1, np.float32)
    for each in (spectra, spectra.transpose(0, 2, 1)):
        for mirrored in (each, each * odd, each * odd[:, None], each * np.outer(odd, odd)):
            np.maximum(best, mirrored.reshape(-1, LENGTH) @ second.T, out=best)
    return best


def _preview(path: Path) -> Image:
    """A JPEG is decoded at as little as an eighth of its size, which is several times faster."""
    with suppress(PIL.UnidentifiedImageError), PIL.Image.open(path, formats=["JPEG"]) as picture:
        if picture.width * picture.height <= MAX_PIXELS:
            picture.draft("RGB", (8 * _SIDE, 8 * _SIDE))
            return np.array(upright(picture).convert("RGB"))
    return laid_on(*read_image_with_alpha(path), WHITE)
