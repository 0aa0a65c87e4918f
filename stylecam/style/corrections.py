"""The file beside a painting that says where its face and parts are. `docs/styles.md` gives the format."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Size, size_of
from stylecam.errors import StylecamError
from stylecam.media.files import check_readable, make_folder, replacing, write_errors
from stylecam.media.images import read_image_with_alpha, write_image
from stylecam.perception.parts import UNMARKED
from stylecam.style.marks import MARK_COLOURS, Mark
from stylecam.style.named_points import NAMED_POINTS, NEEDED_POINTS
from stylecam.style.versioned import spellings, unquoted, versioned_entries

VERSION = 2
_MARKS = {1: Mark.SKIN + 1, 2: len(Mark)}  # how many of the marks each version knows
_ENDING = ".stylecam.json"
_MASK_FOLDER = "parts"  # for the masks that stylecam writes: apart, so that none is taken for a painting
_KEYS = ("version", "portrait", "landmarks", "mask")
_LEAST_SPREAD = 0.03  # of the eyes and mouth across their thinnest direction, as a share of the widest


@dataclass(frozen=True, eq=False)
class Corrections:
    files: list[Path]  # the corrections, and then their mask
    portrait: bool
    landmarks: Mapping[str, Floats]  # x, y as shares of the painting's width and height
    parts: Grey | None  # a `Mark` or UNMARKED for each pixel, at any resolution

    @property
    def marks_figure(self) -> bool:
        """Whether it marks any part of a person."""
        return self.parts is not None and bool(np.any((self.parts > Mark.BACKGROUND) & (self.parts < Mark.NO_PAINT)))

    def marks_at(self, size: Size) -> Grey:
        if self.parts is None:
            return np.full(size[::-1], UNMARKED, np.uint8)
        return cv2.resize(self.parts, size, interpolation=cv2.INTER_NEAREST_EXACT)


def corrections_path(painting: Path) -> Path:
    return painting.with_name(painting.name + _ENDING)


def read_corrections(painting: Path, size: Size) -> Corrections | None:
    """The corrections of the picture at `painting`, which has `size`, or None if it has none."""
    path = corrections_path(painting)
    if not os.path.lexists(path):  # which, unlike `Path.exists`, takes a name too long for the system
        return None
    check_readable(path)
    try:
        entries = _entries(path.read_bytes())
        landmarks = checked_landmarks(entries["landmarks"], size) if "landmarks" in entries else {}
        masks = [_mask_path(path.parent, entries["mask"])] if "mask" in entries else []
        parts = _parts(masks[0], size, _MARKS[int(float(entries["version"]))]) if masks else None
    except StylecamError as error:
        raise StylecamError(f"{path}: {error}") from None
    return Corrections([path, *masks], entries.get("portrait", True), landmarks, parts)


def write_corrections(painting: Path, size: Size, corrections: Corrections) -> None:
    """Replace the corrections of the picture at `painting`, which has `size`."""
    mask = None
    if (parts := corrections.parts) is not None:
        path, marked = _own_mask(painting), parts != UNMARKED
        make_folder(path.parent)
        write_image(path, MARK_COLOURS[parts * marked], marked * np.uint8(255))
        mask = path.relative_to(painting.parent).as_posix()
    points = {name: share * size - 0.5 for name, share in corrections.landmarks.items()}
    with replacing(corrections_path(painting)) as draft:
        draft.write_text(corrections_text(points, mask, portrait=corrections.portrait), encoding="utf-8")


def remove_corrections(painting: Path) -> None:
    """Delete the file, and the mask if `write_corrections` made it."""
    for path in (corrections_path(painting), _own_mask(painting)):
        with write_errors(path):
            path.unlink(missing_ok=True)


def corrections_text(landmarks: Mapping[str, Floats], mask: str | None, *, portrait: bool = True) -> str:
    """A corrections file with `landmarks`, in pixels, one to a line."""
    entries = [f'"version": {VERSION}']
    if not portrait:
        entries.append('"portrait": false')
    if mask:
        entries.append(f'"mask": {json.dumps(mask)}')
    if landmarks:
        points = ",\n".join(f'    "{name}": [{x:.1f}, {y:.1f}]' for name, (x, y) in landmarks.items())
        entries.append(f'"landmarks": {{\n{points}\n  }}')
    return "{\n  " + ",\n  ".join(entries) + "\n}\n"


def _own_mask(painting: Path) -> Path:
    return painting.parent / _MASK_FOLDER / f"{painting.name}.png"


def _entries(content: bytes) -> dict:
    entries = versioned_entries(content, VERSION)
    _check_names(entries, _KEYS, "key")
    if not isinstance(entries.get("portrait", True), bool):
        raise StylecamError('"portrait" must be true or false')
    if entries.get("portrait") is False and "landmarks" in entries:
        raise StylecamError('"portrait": false cannot go with "landmarks"')
    return entries


def _check_names(entries: dict, known: tuple[str, ...], kind: str) -> None:
    for name in entries:
        if name not in known:
            raise StylecamError(f'unknown {kind} "{name}" (known: {", ".join(known)})')


def checked_landmarks(entries: object, size: Size) -> dict[str, Floats]:
    """The file's "landmarks", in pixels, as shares of a painting of `size`."""
    if not isinstance(entries, dict):
        raise StylecamError('"landmarks" must be an object such as {"left_eye": [120, 200], ...}')
    _check_names(entries, tuple(NAMED_POINTS), "landmark")
    if missing := [name for name in NEEDED_POINTS if name not in entries]:
        raise StylecamError(f"the landmarks lack {', '.join(missing)}")
    points = {name: _point(name, value, size) for name, value in entries.items()}
    corners = np.array([points[name] for name in ("left_eye", "right_eye", "mouth_right", "mouth_left")], np.float32)
    widest, thinnest = np.linalg.svd(corners - corners.mean(axis=0), compute_uv=False)
    if thinnest <= max(1, _LEAST_SPREAD * widest):
        raise StylecamError("the eyes and the mouth lie on one line, or too close together")
    across, down = (np.roll(corners, -1, axis=0) - corners).T
    if np.any(across * np.roll(down, -1) < down * np.roll(across, -1)):  # each corner must turn clockwise
        raise StylecamError("left and right are swapped in the landmarks: they are the picture's, not the sitter's")
    return {name: (point + 0.5) / size for name, point in points.items()}


def _point(name: str, value: object, size: Size) -> Floats:
    value = list(map(unquoted, value)) if isinstance(value, list) else value
    if not (isinstance(value, list) and len(value) == 2 and all(type(each) in (int, float) for each in value)):
        raise StylecamError(f'the landmark "{name}" must be [x, y] in pixels')
    if odd := [each for each in value if isinstance(each, float) and not math.isfinite(each)]:
        raise StylecamError(f'the landmark "{name}" must be [x, y] in pixels, and {json.dumps(odd[0])} is no number')
    margin = 0 if name in NEEDED_POINTS else 0.5  # a chin or a forehead may be cut off
    if not all(-margin * side <= each <= (1 + margin) * side for each, side in zip(value, size, strict=True)):
        raise StylecamError(f'the landmark "{name}" lies outside the painting, which is {size[0]}x{size[1]}')
    return np.array(value, float)


def _mask_path(folder: Path, name: object) -> Path:
    if not isinstance(name, str) or not name or "\0" in name:
        raise StylecamError('"mask" must be the name of a picture')
    paths = [folder / each for each in spellings(name.replace("\\", "/"))]
    return next(filter(os.path.lexists, paths), paths[0])


def _parts(path: Path, size: Size, kinds: int) -> Grey:
    mask, alpha = read_image_with_alpha(path)
    width, height = size_of(mask)
    if not math.isclose(width / height, size[0] / size[1], rel_tol=0.02):
        raise StylecamError(f"the mask is {width}x{height}, not of the painting's shape ({size[0]}x{size[1]})")
    colours = MARK_COLOURS[:kinds].astype(np.float32)
    # The nearest colour is the one with the greatest 2 p.c - c.c.
    parts = cv2.transform(mask.astype(np.float32), np.column_stack([2 * colours, -np.sum(colours**2, axis=1)]))
    parts = parts.argmax(axis=2).astype(np.uint8)
    return parts if alpha is None else np.where(alpha > 127, parts, np.uint8(UNMARKED))
