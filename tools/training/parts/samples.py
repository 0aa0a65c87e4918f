"""Training samples. The collections are narrow, so people are recoloured, moved into other places and covered."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from label import BACKGROUND, BEARD, CLOTHES, HAIR, HEADWEAR, SKIN, STUDIO, UNSURE

SIDE = 192
WEIGHTS = {"congress": 0.55, "london": 2.0, "art": 1.0, "coco": 3.0, "intel": 1.2}  # of each picture
HAIR_COLOURS = np.array([(25, 22, 22), (70, 45, 30), (130, 85, 45), (205, 170, 110), (160, 70, 35), (190, 185, 180)])


@dataclass(frozen=True)
class Labelled:
    picture: np.ndarray
    labels: np.ndarray
    name: str = ""

    def share(self, *parts: int) -> float:
        return float(np.isin(self.labels[::4, ::4], parts).mean())

    def soft(self, *parts: int) -> np.ndarray:
        return cv2.GaussianBlur(np.isin(self.labels, parts).astype(np.float32), (0, 0), 0.8)


class Samples:
    def __init__(self, work: Path) -> None:
        self._all = [
            Labelled(
                cv2.imread(str(path), cv2.IMREAD_COLOR_RGB),
                cv2.imread(str(work / "labels" / f"{path.stem}.png"), cv2.IMREAD_GRAYSCALE),
                path.stem,
            )
            for path in (*sorted((work / "pictures").iterdir()), *sorted((work / "painted").iterdir()))
        ]
        weights = np.array([WEIGHTS[each.name.split("-")[0]] * _rarity(each) for each in self._all])
        self._weights = weights / weights.sum()
        self._places = [
            each for each in self._all if not each.name.startswith(STUDIO) and each.share(BACKGROUND) > 0.93
        ]
        self._hands = [each for each in _hands_in(work, self._all) if each.share(SKIN) > 0.1]
        self._random = np.random.default_rng()

    def batch(self, seed: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        self._random = np.random.default_rng(seed)
        chosen = [
            self._sample(self._all[index]) for index in self._random.choice(len(self._all), count, p=self._weights)
        ]
        return np.stack([each.picture for each in chosen]), np.stack([each.labels for each in chosen])

    def _sample(self, source: Labelled) -> Labelled:
        is_studio, chance = source.name.startswith(STUDIO), self._random.random
        sample = self._posed(source, zooms=(0.3, 1.15) if is_studio else (0.8, 1.9), is_bust=is_studio)
        picture = sample.picture
        if chance() < (0.7 if is_studio else 0.25):
            picture = _mixed(self._dyed(picture, sample.soft(CLOTHES)), picture, sample.soft(CLOTHES))
        if chance() < 0.3 and sample.share(HAIR):
            shade = HAIR_COLOURS[self._random.integers(len(HAIR_COLOURS))] * self._random.uniform(0.8, 1.2, 3) ** 0.4
            picture = _mixed(_toned(picture, sample.soft(HAIR), shade), picture, sample.soft(HAIR))
        if chance() < 0.25:
            darker = cv2.multiply(picture, (*np.array([1, 0.93, 0.9]) * self._random.uniform(0.4, 0.8), 0))
            picture = _mixed(darker, picture, sample.soft(SKIN, BEARD))
        if chance() < (0.92 if is_studio else 0.3):
            picture = _mixed(self._place(), picture, sample.soft(BACKGROUND))
        sample = Labelled(picture, sample.labels)
        if chance() < 0.25:
            sample = self._covered(sample)
        elif is_studio and chance() < 0.2 and sample.share(SKIN):
            sample = self._behind_a_thing(sample)
        return Labelled(self._shot(sample.picture), sample.labels)

    def _posed(self, source: Labelled, zooms: tuple[float, float], *, is_bust: bool = False) -> Labelled:
        """A bust that ends within the sample is mirrored on downwards from its chest, and drawn out."""
        (height, width), uniform = source.labels.shape, self._random.uniform
        zoom = np.exp(uniform(*np.log(zooms))) * SIDE / max(height, width)
        turn = uniform(-180, 180) if uniform() < 0.04 else self._random.normal(0, 8)
        matrix = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), turn, 1 / zoom)
        matrix[:, 0] *= uniform(0.88, 1.14) * self._random.choice((-1, 1))
        middle = np.array([width, height]) / 2 + uniform(-0.22, 0.22, 2) * SIDE / zoom
        matrix[:, 2] = middle - matrix[:, :2].sum(axis=1) * SIDE / 2
        places = cv2.transform(np.indices((SIDE, SIDE), np.float32)[::-1].transpose(1, 2, 0).copy(), matrix)
        x, y = cv2.split(places)
        border = cv2.BORDER_REFLECT
        if is_bust and uniform() < 0.6 and _has_long_hair(source):  # it is drawn down over the shoulders
            beside = np.clip((np.abs(x / width - 0.5) - 0.12) / 0.1, 0, 1)
            y = y - uniform(0.3, 0.75) * beside * np.maximum(y - 0.58 * height, 0)
        if is_bust:
            chest, below = 0.07 * height, np.maximum(y - (height - 3), 0)
            y = np.minimum(y, height - 3) - chest * np.abs(np.sin(below / (4 * chest)))
            x = width / 2 + (x - width / 2) / (1 + 0.4 * np.minimum(below / height * 4, 1))
            border = cv2.BORDER_CONSTANT
        smooth = cv2.GaussianBlur(source.picture, (0, 0), 0.35 / zoom) if zoom < 0.8 else source.picture
        x, y = x.astype(np.float32), y.astype(np.float32)
        picture = cv2.remap(smooth, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE if is_bust else border)
        labels = cv2.remap(source.labels, x, y, cv2.INTER_NEAREST, borderMode=border, borderValue=(BACKGROUND,))
        if is_bust:  # what lies beyond it is its own backdrop
            picture[(labels == BACKGROUND) & ((x < 0) | (x > width - 1))] = source.picture[2, 2]
        return Labelled(picture, labels)

    def _place(self) -> np.ndarray:
        place = self._posed(self._places[self._random.integers(len(self._places))], (1, 3)).picture
        place = place[..., self._random.permutation(3)] if self._random.random() < 0.3 else place
        place = cv2.convertScaleAbs(place, alpha=self._random.uniform(0.5, 1.5))
        return cv2.GaussianBlur(place, (0, 0), self._random.uniform(0.5, 3)) if self._random.random() < 0.4 else place

    def _dyed(self, picture: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """In any colour, plain, striped or printed."""
        uniform = self._random.uniform
        colour = uniform(10, 240) + uniform(-90, 90, 3) * uniform()
        dyed, kind = _toned(picture, mask, colour.clip(5, 250)), uniform()
        if kind < 0.12:
            slopes = self._random.normal(0, 0.45, 2)
            stripes = np.sin(np.tensordot(slopes, np.indices((SIDE, SIDE)), 1)) > 0
            return _mixed(_toned(picture, mask, uniform(0, 255, 3)), dyed, cv2.blur(stripes.astype(np.float32), (2, 2)))
        return cv2.addWeighted(dyed, 0.5, self._place(), 0.5, 0) if kind < 0.35 else dyed

    def _covered(self, sample: Labelled) -> Labelled:
        """By a hand or an arm from another picture, of any size and at any turn."""
        hand, uniform = self._hands[self._random.integers(len(self._hands))], self._random.uniform
        matrix = cv2.getRotationMatrix2D(np.divide(hand.labels.shape[::-1], 2), uniform(0, 360), uniform(0.5, 1.4))
        matrix[:, 2] += uniform(0.3, 0.8, 2) * SIDE - np.divide(hand.labels.shape[::-1], 2)
        picture = cv2.warpAffine(hand.picture, matrix, (SIDE, SIDE), borderMode=cv2.BORDER_REPLICATE)
        cover = cv2.warpAffine(hand.soft(SKIN), matrix, (SIDE, SIDE))
        if (skin := sample.labels == SKIN).any() and cover.any():
            picture = _toned(picture, cover, sample.picture[skin].mean(axis=0) * uniform(0.85, 1.15))
        return Labelled(_mixed(picture, sample.picture, cover), np.where(cover > 0.5, np.uint8(SKIN), sample.labels))

    def _behind_a_thing(self, sample: Labelled) -> Labelled:
        """A mug, a telephone or a microphone before the skin. It is painted as clothes are."""
        skin, uniform = np.argwhere(sample.labels == SKIN), self._random.uniform
        (y, x), reach = self._random.choice(skin), np.sqrt(len(skin))
        box = (float(x), float(y + 0.2 * reach)), tuple(uniform(0.3, 0.85, 2) * reach), self._random.normal(0, 20)
        cover = np.zeros((SIDE, SIDE), np.uint8)
        cv2.fillPoly(cover, [cv2.boxPoints(box).astype(np.int32)], 255)
        cover = (cv2.GaussianBlur(cover, (0, 0), uniform(0.01, 0.1) * reach) > 127).astype(np.float32)
        shading = 1 - uniform(0, 0.5) * np.minimum(np.abs(np.arange(SIDE) - x) / (0.4 * reach), 1) ** 2
        colour = (uniform(15, 270) + uniform(-90, 90, 3) * (uniform() < 0.5)).clip(0, 255)
        thing = np.tile(np.outer(shading, colour).astype(np.uint8), (SIDE, 1, 1))
        thing = cv2.addWeighted(thing, 0.6, self._place(), 0.4, 0) if uniform() < 0.4 else thing
        picture = _mixed(thing, sample.picture, cv2.blur(cover, (2, 2)))
        return Labelled(picture, np.where(cover > 0, np.uint8(CLOTHES), sample.labels))

    def _shot(self, picture: np.ndarray) -> np.ndarray:
        """Through a camera of any quality, in any light."""
        uniform, normal = self._random.uniform, self._random.normal
        grey = cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
        saturation = 0 if uniform() < 0.08 else uniform(0.55, 1.3)
        values = cv2.addWeighted(picture, saturation, grey, 1 - saturation, 0) / np.float32(255)
        shade = cv2.resize(np.exp(normal(0, 0.22, (3, 3))).astype(np.float32), (SIDE, SIDE))[..., None]
        gains = np.exp(normal(-0.05, 0.2) + normal(0, 0.06, 3)).astype(np.float32)
        gains *= np.float32(uniform(0.3, 0.7) if uniform() < 0.1 else 1)
        values = values ** np.float32(np.exp(normal(0, 0.25))) * shade * gains
        values = cv2.GaussianBlur(values, (0, 0), uniform(0.4, 1.3)) if uniform() < 0.25 else values
        noise = self._random.standard_normal(values.shape, np.float32) * np.float32(uniform(0, 0.17) ** 2)
        return cv2.convertScaleAbs(np.maximum(values + noise, 0), alpha=255)


def _has_long_hair(each: Labelled) -> bool:
    return bool((each.labels[len(each.labels) * 11 // 20 :] == HAIR).mean() > 0.015)


def _rarity(each: Labelled) -> float:
    """Long hair, beards and hats are drawn more often, and what the teacher is unsure of less."""
    rare = 4 * _has_long_hair(each) + 2 * (each.share(BEARD) > 0.006) + 2 * (each.share(HEADWEAR) > 0.01)
    return (1 + rare) * (1 - each.share(UNSURE)) ** 4


def _hands_in(work: Path, pictures: list[Labelled]) -> list[Labelled]:
    hands = []
    for each in pictures:
        hints = cv2.imread(str(work / "hints" / f"{each.name}.png"), cv2.IMREAD_COLOR_RGB)
        if each.name.startswith(("intel", "coco")) and hints[..., 2].any():
            _, pieces = cv2.connectedComponents((each.labels == SKIN).view(np.uint8))
            for piece in set(pieces[hints[..., 2] > 0]) - set(pieces[hints[..., 1] > 0]) - {0}:
                left, top, width, height = cv2.boundingRect((pieces == piece).view(np.uint8))
                box = np.s_[max(0, top - 3) : top + height + 3, max(0, left - 3) : left + width + 3]
                if 30 < max(width, height) < 200:
                    hands.append(Labelled(each.picture[box].copy(), (pieces[box] == piece) * np.uint8(SKIN)))
    return hands


def _toned(picture: np.ndarray, mask: np.ndarray, colour: np.ndarray) -> np.ndarray:
    """The picture's shading, about `colour` where `mask` is."""
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32) + 25
    shading = (grey * ((mask.sum() + 1e-3) / ((grey * mask).sum() + 0.1))) ** 0.8
    return cv2.convertScaleAbs(shading[..., None] * colour.astype(np.float32))


def _mixed(over: np.ndarray, under: np.ndarray, cover: np.ndarray) -> np.ndarray:
    return cv2.blendLinear(over, under, cover, 1 - cover)
