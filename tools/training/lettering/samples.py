"""Pieces of pictures with made-up inscriptions, signatures, seals and watermarks on them."""

from __future__ import annotations

import string
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

SIDE = 128
_DRAWN = 40  # pixels: the size at which type is set, before it is reduced
_HEIGHTS = 7, 44  # pixels, of a line in a sample
_KANJI = "".join(map(chr, [*range(0x3042, 0x3090), *map(ord, "大正九年月画山川花女美人東京版画師筆春秋北斎広重印")]))
_INKS = ((15, 12, 10), (245, 245, 240), (170, 35, 25), (205, 170, 80), (70, 45, 25))


@cache
def _font(path: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, _DRAWN)


def _words(random: np.random.Generator) -> str:
    alphabet = random.choice([string.ascii_uppercase, string.ascii_lowercase + "aeiou" * 2, string.digits])
    count = random.integers(1, 4)
    words = ["".join(random.choice(list(alphabet), random.integers(3, 9))) for _ in range(count)]
    text = random.choice([" ", " . ", "  "]).join(words)
    return text.title() if alphabet.islower() and random.random() < 0.6 else text


def _set(random: np.random.Generator, fonts: Sequence[Path], japanese: Sequence[Path]) -> np.ndarray:
    """A line, a column or a seal, as opacity."""
    sheet, kind = Image.new("L", (30 * _DRAWN, 8 * _DRAWN)), random.random()
    pen, weight = ImageDraw.Draw(sheet), int(random.random() < 0.3)
    if kind < 0.25:
        sealed, font = kind < 0.1, _font(random.choice(japanese))
        signs = random.choice(list(_KANJI), (2, 2) if sealed else (random.integers(3, 7), 1))
        pen.multiline_text((20, 20), "\n".join(map("".join, signs)), 255, font, stroke_width=max(weight, sealed))
        if sealed:
            (pen.ellipse if kind < 0.05 else pen.rectangle)((6, 8, 114, 116), outline=255, width=6)
    else:
        x, spacing, font = 20.0, random.choice([0, 0, 4, 14]), _font(random.choice(fonts))
        for sign in _words(random):
            pen.text((x, 20 + random.normal(0, 1.2)), sign, 255, font, stroke_width=weight)
            x += font.getlength(sign) + spacing
    mark = np.asarray(sheet.crop(sheet.getbbox()), np.float32) / 255
    if kind < 0.1 and random.random() < 0.4:  # a stamp that is cut the other way round
        mark = (cv2.morphologyEx(mark, cv2.MORPH_CLOSE, np.ones((41, 41))) - mark).clip(0, 1)
    return mark


def _placed(mark: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The mark somewhere in a sample, as a hand would waver; and its box there."""
    scale = np.exp(random.uniform(*np.log(_HEIGHTS))) / _DRAWN
    mark = cv2.resize(mark, None, fx=scale * random.uniform(0.8, 1.25), fy=scale, interpolation=cv2.INTER_AREA)
    degrees = random.normal(0, 3) if random.random() < 0.7 else random.uniform(-45, 45)
    matrix = cv2.getRotationMatrix2D((mark.shape[1] / 2, mark.shape[0] / 2), degrees, 1)
    matrix[:, 2] += random.uniform(10, SIDE - 10, 2) - np.divide(mark.shape[::-1], 2)
    both = cv2.warpAffine(np.dstack([mark, np.ones_like(mark)]), matrix, (SIDE, SIDE))
    wobble = cv2.resize(random.normal(0, 2.5 * scale * random.random(), (16, 16, 2)), (SIDE, SIDE))
    places = (np.dstack(np.indices((SIDE, SIDE))[::-1]) + wobble).astype(np.float32)
    ink, box = cv2.split(cv2.remap(both, places, None, cv2.INTER_LINEAR))
    return np.minimum(ink * random.uniform(1, 1.7), 1), box


def _ground(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    side = min(round(SIDE * np.exp(random.uniform(-0.4, 0.7))), *picture.shape[:2])
    top, left = (random.integers(each - side + 1) for each in picture.shape[:2])
    piece = cv2.resize(picture[top : top + side, left : left + side], (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    piece = np.rot90(piece, random.integers(4)).astype(np.float32)
    piece = piece[..., random.permutation(3)] if random.random() < 0.3 else piece
    return (piece - piece.mean()) * random.uniform(0.7, 1.5) + piece.mean() + random.normal(0, 15)


def sample(
    picture: np.ndarray, fonts: Sequence[Path], japanese: Sequence[Path], random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A piece of `picture`, and 1 where it has been given lettering that can be seen."""
    piece, label = _ground(picture, random).clip(0, 255), np.zeros((SIDE, SIDE), np.float32)
    for _ in range(random.choice(3, p=(0.35, 0.45, 0.2))):
        ink, box = _placed(_set(random, fonts, japanese), random)
        colour = random.choice(_INKS) + random.normal(0, 18, 3)
        worn = 1 - random.uniform(0, 0.5) * cv2.resize(random.random((24, 24)), (SIDE, SIDE))
        change = (random.uniform(0.3, 1) * ink * worn)[..., None] * (colour - piece)
        seen = np.sum(np.abs(change).max(axis=2) * ink) / (ink.sum() + 1)
        unrest = np.sum(np.abs(piece - cv2.blur(piece, (7, 7))).max(axis=2) * box) / (box.sum() + 1)
        if seen > 7 + 1.1 * unrest:
            piece, label = piece + change, np.maximum(label, box)
    piece = cv2.GaussianBlur(piece.clip(0, 255).astype(np.uint8), (3, 3), random.uniform(0.1, 0.7))
    saved = cv2.imencode(".jpg", piece, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(60, 100))])[1]
    return cv2.imdecode(saved, cv2.IMREAD_COLOR), label
