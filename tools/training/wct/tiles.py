"""The training set: square tiles cut from pictures at many scales, and synthetic ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor

SIDE = 256
SYNTHETIC = 0.25  # the share of tiles that are drawn: wallpapers have few hard edges, and no brushwork
_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp")
_LONGEST_SIDE = 1600
_LEAST_DETAIL = 3.0  # levels of fine texture, below which a picture would teach little


def make_tiles(folders: Sequence[Path], count: int, seed: int = 0) -> Tensor:
    """(count, SIDE, SIDE, 3) bytes. Each folder gives an equal share of the tiles that are not drawn."""
    random = np.random.default_rng(seed)
    shelves = [list(_pictures(folder)) for folder in folders]
    for folder, shelf in zip(folders, shelves, strict=True):
        if not shelf:
            raise SystemExit(f"{folder}: no picture with any detail was found")
        print(f"{folder}: {len(shelf)} pictures", flush=True)
    tiles = []
    for index in range(count):
        shelf = shelves[index % len(shelves)]
        tile = _recoloured(_cut(shelf[random.integers(len(shelf))], random), random)
        tiles.append(_drawn(tile, random) if random.random() < SYNTHETIC else tile)
    return torch.from_numpy(np.stack(tiles))


def as_batch(tiles: Tensor) -> Tensor:
    """Bytes to what the networks take; it stays channels-last in memory, which is several times faster."""
    return tiles.permute(0, 3, 1, 2) / 255


def _detail(picture: np.ndarray) -> float:
    return float(cv2.absdiff(picture, cv2.GaussianBlur(picture, (0, 0), 2)).mean())


def _pictures(folder: Path) -> Iterator[np.ndarray]:
    """Each picture once, though wallpapers come in several sizes."""
    seen: list[np.ndarray] = []
    paths = [path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES and path.is_file()]
    for path in sorted(paths, key=lambda path: (-path.stat().st_size, path)):
        picture = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR_RGB) if path.stat().st_size else None
        if picture is None:
            continue
        scale = min(1, _LONGEST_SIDE / max(picture.shape))
        picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        thumbnail = cv2.resize(picture, (12, 12), interpolation=cv2.INTER_AREA)
        if any(cv2.absdiff(thumbnail, other).mean() < 6 for other in seen):
            continue
        seen.append(thumbnail)
        if _detail(cv2.resize(picture, (512, 384), interpolation=cv2.INTER_AREA)) > _LEAST_DETAIL:
            yield picture


def _cut(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The busier of two random squares, turned and mirrored at random."""
    squares = []
    for _ in range(2):
        longest = min(picture.shape[:2])
        side = round(np.exp(random.uniform(np.log(min(0.8 * SIDE, longest)), np.log(longest))))
        top, left = (random.integers(extent - side + 1) for extent in picture.shape[:2])
        how = cv2.INTER_AREA if side > SIDE else cv2.INTER_CUBIC
        squares.append(cv2.resize(picture[top : top + side, left : left + side], (SIDE, SIDE), interpolation=how))
    return np.rot90(max(squares, key=_detail), random.integers(4))[:, :: random.choice([-1, 1])]


def _recoloured(tile: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A few dozen pictures have too few palettes."""
    colours = tile[..., random.permutation(3)] / 255 if random.random() < 0.4 else tile / 255
    grey = colours.mean(2, keepdims=True)
    colours = grey + random.uniform(0.2, 1.2) * (colours - grey)
    colours = colours.mean() + random.uniform(0.8, 1.4) * (colours - colours.mean()) + random.normal(0, 0.04, 3)
    return np.ascontiguousarray(255 * colours.clip(0, 1) ** np.exp(random.normal(-0.1, 0.25)), np.uint8)


def _drawn(tile: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Strokes and flat shapes in the colours of `tile`, large ones first, along a smooth field of directions."""
    side = 2 * SIDE
    under = cv2.resize(tile, (side, side))
    canvas = cv2.GaussianBlur(under, (0, 0), 8)
    angles = cv2.resize(random.normal(random.uniform(0, np.pi), random.uniform(0.1, 2), (4, 4)), (side, side))
    finest, length, unrest = random.uniform(2, 12), random.uniform(1, 8), random.uniform(8, 45)
    outlined, count = random.random() < 0.3, int(random.uniform(0.3, 1.5) * side**2 / (length * finest**2 * 4))
    for radius in np.sort(np.minimum(finest * (1 + random.pareto(2.5, min(count, 4000))), side / 6))[::-1]:
        x, y = (int(each) for each in random.integers(side, size=2))
        colour = (under[y, x] + random.normal(0, unrest) + random.normal(0, unrest / 3, 3)).clip(0, 255)
        axes, angle = (round(radius * length**0.7), round(radius * 0.6)), np.degrees(angles[y, x]) + random.normal(0, 9)
        outline = cv2.ellipse2Poly((x, y), axes, round(angle), 0, 360, int(random.choice([20, 60, 90])))
        cv2.fillConvexPoly(canvas, outline, colour.tolist())
        if outlined:
            cv2.polylines(canvas, [outline], True, (0.3 * colour).tolist(), 2)
    grain = cv2.GaussianBlur(random.normal(0, random.uniform(0, 12), (SIDE, SIDE)), (0, 0), random.uniform(0.4, 1))
    small = cv2.resize(canvas, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    return (small + grain[..., None]).clip(0, 255).astype(np.uint8)
