"""Labels every gathered picture by model: a small classifier on DINOv2's patches, drawn in to the picture's edges.

    python tools/training/parts/label.py WORK

The classifier learns from seeds.csv, whose points were model-labelled on sheets of like patches, and from where
MediaPipe is sure. Labels are indices into PARTS, and UNSURE where the teacher is.
"""

from __future__ import annotations

import csv
import sys
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import nn

PARTS = ("background", "clothes", "hair", "skin", "beard", "headwear")
BACKGROUND, CLOTHES, HAIR, SKIN, BEARD, HEADWEAR = range(len(PARTS))
UNSURE = 255
STUDIO = ("congress", "london")  # collections in which MediaPipe's figure can be trusted
SEED_WEIGHTS = (1, 1, 1, 1, 2.5, 3)  # the rare parts have few seeds
HINTED = 4  # patches of each kind that are taken from a picture's hints
STEPS = 600
LEAST_BELIEF = 0.7


def patches_of(work: Path, name: str) -> np.ndarray:
    return np.load(work / "features" / f"{name}.npy").astype(np.float32)


def hints_of(work: Path, name: str) -> np.ndarray:
    """The figure, the faces and the hands, each from 0 to 1."""
    return cv2.imread(str(work / "hints" / f"{name}.png"), cv2.IMREAD_COLOR_RGB) / np.float32(255)


def examples(work: Path) -> tuple[torch.Tensor, torch.Tensor]:
    """Patches, and for each the parts that it may be."""
    seeds, random, found = defaultdict(list), np.random.default_rng(0), []
    for row in csv.DictReader(Path(__file__).with_name("seeds.csv").read_text().splitlines()):
        seeds[row["picture"]].append((float(row["x"]), float(row["y"]), PARTS.index(row["part"])))
    for name in sorted(path.stem for path in (work / "features").iterdir()):
        patches = patches_of(work, name)
        rows, columns = patches.shape[:2]
        found += [(patches[int(y * rows), int(x * columns)], [part]) for x, y, part in seeds[name]]
        figure, face, hand = cv2.split(cv2.resize(hints_of(work, name), (columns, rows), interpolation=cv2.INTER_AREA))
        sure = [(hand > 0.3, [SKIN]), (cv2.erode(face, np.ones((3, 3))) > 0.99, [SKIN, BEARD])]
        if name.startswith(STUDIO):
            sure += [(figure < 0.1, [BACKGROUND]), (figure > 0.9, [CLOTHES, HAIR, SKIN, BEARD, HEADWEAR])]
        for mask, parts in sure:
            found += [(each, parts) for each in random.permutation(patches[mask])[:HINTED]]
    allowed = np.array([[part in parts for part in range(len(PARTS))] for _, parts in found])
    return torch.from_numpy(np.array([patch for patch, _ in found])), torch.from_numpy(allowed)


def fitted(patches: torch.Tensor, allowed: torch.Tensor) -> nn.Module:
    torch.manual_seed(0)
    classifier = nn.Sequential(nn.Dropout(0.3), nn.Linear(patches.shape[1], len(PARTS)))
    weights = torch.where(allowed.sum(1) == 1, torch.tensor(SEED_WEIGHTS)[allowed.int().argmax(1)], 0.3)
    optimizer = torch.optim.AdamW(classifier.parameters(), 0.003, weight_decay=0.5)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, STEPS)
    for _ in range(STEPS):
        batch = torch.multinomial(weights, 1024, replacement=True)
        logits = classifier(patches[batch])
        loss = logits.logsumexp(1) - logits.masked_fill(~allowed[batch], -torch.inf).logsumexp(1)
        optimizer.zero_grad()
        loss.mean().backward()
        optimizer.step()
        schedule.step()
    return classifier.eval()


def by_colour(beliefs: np.ndarray, picture: np.ndarray) -> np.ndarray:
    """Near an edge between parts, each pixel leans to the part that has its colour nearby."""

    def nearby(values: np.ndarray) -> np.ndarray:
        small = cv2.GaussianBlur(cv2.resize(values, None, fx=1 / 8, fy=1 / 8, interpolation=cv2.INTER_AREA), (0, 0), 2)
        return cv2.resize(small, picture.shape[1::-1])

    colours = cv2.cvtColor(cv2.GaussianBlur(picture, (3, 3), 0), cv2.COLOR_BGR2YCrCb) * np.array([1, 3, 3], np.float32)
    odds = cv2.GaussianBlur(beliefs, (0, 0), 3)
    for part in np.flatnonzero(beliefs.max(axis=(0, 1)) > 0.3):
        weight = beliefs[..., part] ** 4
        count = nearby(weight) + 1e-7
        distance = ((colours - nearby(colours * weight[..., None]) / count[..., None]) ** 2) @ np.ones(3, np.float32)
        variance = nearby(distance * weight) / count + 100
        odds[..., part] *= 1000 * (1 + distance / variance) ** -2 / np.sqrt(variance)
    return odds / odds.sum(axis=2, keepdims=True)


def drawn_in(beliefs: np.ndarray, picture: np.ndarray) -> np.ndarray:
    """Beliefs at the picture's size, spread within its regions of one colour and sharpened, a few times over."""
    smoother, prior = cv2.ximgproc.createFastGlobalSmootherFilter(picture, 60, 4), beliefs
    for _ in range(3):
        spread = np.dstack([smoother.filter(np.ascontiguousarray(beliefs[..., part : part + 3])) for part in (0, 3)])
        beliefs = np.maximum(spread, 1e-4) ** 2 * np.sqrt(prior)
        beliefs /= beliefs.sum(axis=2, keepdims=True)
    return beliefs


def with_hairline(labels: np.ndarray, picture: np.ndarray, face: np.ndarray) -> np.ndarray:
    """The teacher takes the top of a forehead for hair. The head's colours and the mask of its `face` mend that."""
    size = np.sqrt(np.count_nonzero(face))
    hair, skin = labels == HAIR, labels == SKIN
    crown = hair & (cv2.distanceTransform((~face).view(np.uint8), cv2.DIST_L2, 3) > 0.2 * size)
    if crown.sum() < 100 or (skin & face).sum() < 100:
        return labels
    ycc = cv2.cvtColor(cv2.GaussianBlur(picture, (3, 3), 0), cv2.COLOR_BGR2YCrCb).astype(int)
    bins = ycc[..., 0] // 12, *((ycc[..., channel] - 80).clip(0, 95) // 3 for channel in (1, 2))

    def likelihood(sample: np.ndarray) -> np.ndarray:
        counts = np.zeros((22, 32, 32), np.float32)
        np.add.at(counts, tuple(each[sample] for each in bins), 1 / sample.sum())
        counts = cv2.GaussianBlur(counts, (0, 0), 1).transpose(0, 2, 1)
        return cv2.GaussianBlur(np.ascontiguousarray(counts), (3, 1), 0).transpose(0, 2, 1)[bins] + 2e-5

    def away_from(mask: np.ndarray) -> np.ndarray:
        return cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 3) / size

    lit = ycc[..., 0] > np.quantile(ycc[skin & face, 0], 0.15)  # without eyes and brows
    by_colours = np.log(likelihood(skin & face & lit) / likelihood(crown)).clip(-5, 5)
    by_place = np.where(face, np.maximum(0.3, 80 * away_from(hair)), 22 * (away_from(hair) - away_from(skin | face)))
    is_skin = cv2.GaussianBlur(by_colours + by_place, (0, 0), 0.015 * size) > 0
    is_open = hair | skin | ((labels == UNSURE) & (away_from(hair) < 0.12) & (away_from(skin) < 0.12))
    return np.where(is_open & (away_from(face) < 0.4), np.where(is_skin, SKIN, HAIR), labels).astype(np.uint8)


def labels_of(work: Path, name: str, classifier: nn.Module) -> np.ndarray:
    picture = cv2.imread(str(work / "pictures" / f"{name}.jpg"))
    with torch.inference_mode():
        beliefs = classifier(torch.from_numpy(patches_of(work, name))).softmax(-1).numpy()
    beliefs = cv2.resize(beliefs, picture.shape[1::-1]) + 1e-3
    coarse = beliefs.max(axis=2)
    if name.startswith(STUDIO):
        figure = hints_of(work, name)[..., :1].clip(0.1, 0.9)
        beliefs *= np.where(np.arange(len(PARTS)) == BACKGROUND, 1 - figure, figure)
    beliefs /= beliefs.sum(axis=2, keepdims=True)
    if not name.startswith("art"):  # in a print or a statue, colour says little
        beliefs = by_colour(beliefs, picture)
    labels = drawn_in(beliefs, picture).argmax(axis=2).astype(np.uint8)
    # Doubt along an edge is the patches' coarseness. Doubt over a whole area is the teacher's own.
    is_unsure = cv2.dilate(coarse, np.ones((13, 13))) < LEAST_BELIEF
    return with_hairline(np.where(is_unsure, np.uint8(UNSURE), labels), picture, hints_of(work, name)[..., 1] > 0.5)


def main(work: Path) -> None:
    classifier = fitted(*examples(work))
    torch.save(classifier.state_dict(), work / "teacher.pt")
    (work / "labels").mkdir(exist_ok=True)
    for path in sorted((work / "features").iterdir()):
        cv2.imwrite(str(work / "labels" / f"{path.stem}.png"), labels_of(work, path.stem, classifier))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
