"""Finding the pairs in a folder: either layout of `stylecam dataset`, or one of pix2pix's."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from stylecam.arrays import Image, resized, size_of
from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.media.images import READ_ENDINGS, read_image_with_alpha
from stylecam.media.transparency import WHITE, laid_on
from stylecam.offline.dataset.layout import DESCRIPTION, METADATA

_HELD_OUT = ("validation", "val", "test")
_FOLDERS = (("{}A", "{}B"), ("{}_A", "{}_B"), ("A/{}", "B/{}"))  # of pix2pix's kin, for each split
_ENOUGH = 10  # photographs, of which one can be spared to judge by
_LEAST_SIDE, _SAME_SHAPE = 16, 0.02


class PairFiles(NamedTuple):
    photograph: Path
    painted: Path  # the same file, if they lie side by side in it
    is_reversed: bool = False

    @property
    def source(self) -> str:
        """The same for all the variations and frames of one file."""
        return re.sub(r"(?<=-[0-9a-f]{16})[-v0-9]*$", "", self.photograph.stem)

    def read(self) -> tuple[Image, Image]:
        """The photograph and its painting, at one size."""
        first = _opaque(self.photograph)
        if self.painted == self.photograph:
            half = first.shape[1] // 2
            first, second = first[:, :half].copy(), first[:, first.shape[1] - half :].copy()
        else:
            second = _opaque(self.painted)
        (width, height), (across, down) = size_of(first), size_of(second)
        if min(width, height, across, down) < _LEAST_SIDE:
            raise StylecamError(f"{self.painted}: a pair must be at least {_LEAST_SIDE} pixels each way")
        if abs(width * down / (height * across) - 1) > _SAME_SHAPE:
            raise StylecamError(f"{self.painted}: is {across}x{down}, and not the shape of its pair, {width}x{height}")
        photograph, painted = (second, first) if self.is_reversed else (first, second)
        return resized(photograph, size_of(painted)), painted


class Pairs(NamedTuple):
    training: list[PairFiles]
    validation: list[PairFiles]  # empty if none can be spared


def pairs_in(folder: Path, style: str | None = None, *, reverse: bool = False) -> Pairs:
    """`style` chooses among several. With `reverse`, each pair has its painting first."""
    if not folder.is_dir():
        raise StylecamError(f"{folder}: {'is a file, not a' if folder.exists() else 'no such'} folder of pairs")
    try:
        listed = _lister(folder, style)
        training, validation = listed("train"), next(filter(None, map(listed, _HELD_OUT)), [])
        if not training and not (folder / DESCRIPTION).exists():
            training = _loose(folder)
    except OSError as error:
        raise StylecamError(f"{error.filename or folder}: cannot be read: {reason(error)}") from None
    if not training:
        is_ours = (folder / DESCRIPTION).exists()
        remedy = "finish it, or add photographs" if is_ours else "`stylecam dataset` makes them from photographs"
        raise StylecamError(f"{folder}: has no pairs to train on; {remedy}")
    if not validation and len({each.source for each in training}) >= _ENOUGH:
        validation = [each for each in training if each.source == training[-1].source]
        training = [each for each in training if each not in validation]
    return Pairs(*([each._replace(is_reversed=reverse) for each in split] for split in (training, validation)))


def _lister(folder: Path, style: str | None) -> Callable[[str], list[PairFiles]]:
    """Gives the pairs of a split."""
    if (folder / DESCRIPTION).exists() and any(folder.glob(f"*/{METADATA}")):
        chosen = _chosen(folder, style, sorted({name for name, _ in _rows(folder / "train")}))
        return lambda split: [pair for name, pair in _rows(folder / split) if name == chosen]
    if styles := sorted(each.parent.name for each in folder.glob("styles/*/train")):
        folder = folder / "styles" / _chosen(folder, style, styles)
    elif style is not None:
        raise StylecamError(f"{folder}: has one style only, so --style has nothing to choose")
    return lambda split: _in_two_folders(folder, split) or _side_by_side(folder / split)


def _chosen(folder: Path, style: str | None, styles: Sequence[str]) -> str:
    if style is None and len(styles) <= 1:
        return "".join(styles)
    if style is None or style not in styles:
        fault = "has several styles" if style is None else f"has no style {style!r}"
        raise StylecamError(f"{folder}: {fault}; give --style and one of {', '.join(styles)}")
    return style


def _rows(split: Path) -> Iterator[tuple[str, PairFiles]]:
    if (path := split / METADATA).exists():
        try:
            for row in map(json.loads, path.read_bytes().splitlines()):
                yield str(row["style"]), PairFiles(split / row["photo_file_name"], split / row["painted_file_name"])
        except (ValueError, TypeError, KeyError):
            raise StylecamError(f"{path}: is damaged; run `stylecam dataset` again to mend it") from None


def _in_two_folders(folder: Path, split: str) -> list[PairFiles]:
    for names in _FOLDERS:
        photographs, painted = (_by_name(folder / name.format(split)) for name in names)
        if pairs := [PairFiles(path, painted[name]) for name, path in photographs.items() if name in painted]:
            return pairs
    return []


def _by_name(folder: Path) -> dict[str, Path]:
    return {
        re.sub("_[AB]$", "", each.relative_to(folder).with_suffix("").as_posix()): each for each in _pictures(folder)
    }


def _side_by_side(folder: Path) -> list[PairFiles]:
    """Ours without its metadata is unfinished, and its halves lie in two folders."""
    return [] if (folder / "painted").is_dir() else [PairFiles(path, path) for path in _pictures(folder)]


def _loose(folder: Path) -> list[PairFiles]:
    """With no splits to vouch for them, they must be two squares wide, or photographs would be cut in two."""
    if pairs := _in_two_folders(folder, ""):
        return pairs
    paths = [path for path in _pictures(folder) if path.parent == folder]
    shapes = (_opaque(path).shape for path in paths[:3])
    return [PairFiles(path, path) for path in paths] if all(shape[1] == 2 * shape[0] for shape in shapes) else []


def _pictures(folder: Path) -> list[Path]:
    paths = (path for path in folder.rglob("*") if path.suffix.lower() in READ_ENDINGS)
    return sorted(path for path in paths if not any(part.startswith(".") for part in path.relative_to(folder).parts))


def _opaque(path: Path) -> Image:
    return laid_on(*read_image_with_alpha(path), WHITE)
