"""What the page's style editor shows of a painting, and what it saves.

Points are in the painting's own pixels, as in a corrections file. Maps of parts are one byte a pixel, in Base64.
"""

from __future__ import annotations

import base64
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Size, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.media.files import check_readable
from stylecam.media.images import read_image_with_alpha
from stylecam.media.watched import content_digest
from stylecam.models import face as mesh
from stylecam.perception.parts import UNMARKED, Part
from stylecam.studio.pairs import photograph_of
from stylecam.style import Style
from stylecam.style.blemishes import blemishes_of
from stylecam.style.corrections import (
    Corrections,
    checked_landmarks,
    read_corrections,
    remove_corrections,
    write_corrections,
)
from stylecam.style.cutouts import on_ground, on_paper
from stylecam.style.marks import Mark, with_blemishes
from stylecam.style.named_points import NEEDED_POINTS, named_points
from stylecam.style.painted_parts import label_portrait
from stylecam.style.sitter import MASK_SIDE, corrected_sitter

_OUTLINES = (mesh.OVAL, *mesh.EYES, *mesh.BROWS, mesh.NOSE, mesh.LIPS)


def saved_corrections(painting: Path) -> dict[str, Any]:
    """In the form that `drafted` takes, with the sizes that the page must keep to."""
    style = _uncorrected(painting)
    size = style._full_size
    saved = read_corrections(painting, size) or Corrections([], True, {}, None)
    return {
        "digest": content_digest(painting),  # by which the page knows whose unsaved corrections it holds
        "size": size,
        "mask_size": _mask_size(size),
        "needed": NEEDED_POINTS,
        "portrait": saved.portrait,
        "landmarks": {name: _rounded(share * size - 0.5) for name, share in saved.landmarks.items()},
        "marks": None if saved.parts is None else _encoded(saved.parts, size),
        "scenery": _encoded(with_blemishes(None, blemishes_of(style.image, style._lettering, None)), size),
    }


def findings(painting: Path, landmarks: object) -> dict[str, Any] | None:
    """The face and parts that the engine would use, given these landmarks or none. None if there is nobody.

    "parts" knows only the figure's four; "marks" also has beard, headwear, and what lends no paint.
    """
    style = _uncorrected(painting)
    size = style._full_size
    sitter = corrected_sitter(style._likeness, style._sitter, drafted(painting, {"landmarks": landmarks}))
    if sitter is None:
        return None
    face = sitter.face.scaled(np.divide(size, size_of(style.image)))
    return {
        "points": {name: _rounded(point) for name, point in named_points(face).items()},
        "outlines": [_rounded(face.points[outline]) for outline in _OUTLINES],
        "parts": _encoded(np.minimum(label_portrait(style.image, sitter), np.uint8(Part.SKIN)), size),
        "marks": _encoded(with_blemishes(sitter.marks, blemishes_of(style.image, style._lettering, sitter)), size),
    }


def drafted(painting: Path, draft: Mapping[str, object]) -> Corrections:
    """The page's corrections, checked as a file's would be."""
    style, portrait = _uncorrected(painting), draft.get("portrait") is not False
    size = style._full_size
    landmarks = _points(draft["landmarks"], size) if portrait and draft.get("landmarks") else {}
    parts = _decoded(draft["marks"], size, portrait=portrait) if draft.get("marks") else None
    corrections = Corrections([], portrait, landmarks, parts)
    if corrections.marks_figure and not (landmarks or style.is_portrait):
        raise StylecamError("no face was found in the painting, so place its points before brushing its parts")
    return corrections


def _points(landmarks: object, size: Size) -> dict[str, Floats]:
    """A refusal is in the page's words, and not the file's."""
    try:
        return checked_landmarks(landmarks, size)
    except StylecamError as error:
        words = re.sub(r"mouth_(left|right)", r"\1 corner of the mouth", str(error))
        raise StylecamError(words.replace("landmark", "point").replace("_", " ")) from None


def is_empty(corrections: Corrections) -> bool:
    return corrections.portrait and not corrections.landmarks and corrections.parts is None


def save(painting: Path, corrections: Corrections) -> None:
    if is_empty(corrections):
        remove_corrections(painting)
    else:
        write_corrections(painting, _uncorrected(painting)._full_size, corrections)


def _uncorrected(painting: Path) -> Style:
    check_readable(painting)
    return _loaded(painting, painting.stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _loaded(painting: Path, modified: int) -> Style:
    scan = on_ground(*on_paper(*read_image_with_alpha(painting)))  # as an array, it has no corrections
    return Style._telling(scan, photograph_of(painting), lambda doubt: None)


def _mask_size(size: Size) -> Size:
    return size_within(size, MASK_SIDE)


def _rounded(points: Floats) -> list[Any]:
    return np.round(points.astype(float), 1).tolist()


def _encoded(parts: Grey, size: Size) -> str:
    return base64.b64encode(cv2.resize(parts, _mask_size(size), interpolation=cv2.INTER_NEAREST_EXACT).data).decode()


def _decoded(text: Any, size: Size, *, portrait: bool) -> Grey | None:  # noqa: ANN401 (it comes from JSON)
    try:
        parts = np.frombuffer(base64.b64decode(text), np.uint8).reshape(_mask_size(size)[::-1])
    except (TypeError, ValueError):
        raise StylecamError("the brushed parts do not fit the painting") from None
    if not np.isin(parts, (*Mark, UNMARKED)).all():
        raise StylecamError("the brushed parts hold one that stylecam does not know")
    if not portrait:
        parts = np.where(np.isin(parts, (Mark.BACKGROUND, Mark.NO_PAINT)), parts, np.uint8(UNMARKED))
    if (parts == UNMARKED).all():
        return None
    # A thin mask's rounded sides may be too far from the painting's shape for it to be read again.
    return cv2.resize(parts, size_within(size, min(max(size), 5 * MASK_SIDE)), interpolation=cv2.INTER_NEAREST_EXACT)
