"""Made-up paintings, each by a hand that is known."""

import cv2
import numpy as np

from tests.pictures import terrain

SIDE = 400


def _colours(random, count):
    return random.integers(60, 240, (count, 3)).tolist()


def dots():
    random, picture = np.random.default_rng(0), np.full((SIDE, SIDE, 3), 150, np.uint8)
    for place, colour in zip(random.integers(SIDE, size=(40_000, 2)).tolist(), _colours(random, 40_000), strict=True):
        cv2.circle(picture, place, 2, colour, -1, cv2.LINE_AA)
    return picture


def swirls():
    random, picture = np.random.default_rng(0), np.full((SIDE, SIDE, 3), 150, np.uint8)
    for radius, colour in zip(random.integers(10, 300, 3000).tolist(), _colours(random, 3000), strict=True):
        start = random.uniform(0, 360)
        cv2.ellipse(picture, (200, 200), (radius, radius), 0, start, start + 4000 / radius, colour, 3, cv2.LINE_AA)
    return picture


def mosaic():
    random = np.random.default_rng(0)
    seeds = np.ones((SIDE, SIDE), np.uint8)
    seeds[tuple(random.integers(SIDE, size=(2, 300)))] = 0
    cells = cv2.distanceTransformWithLabels(seeds, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL)[1]
    picture = np.uint8(_colours(random, cells.max() + 1))[cells]
    picture[cv2.morphologyEx(cells.astype(np.uint16), cv2.MORPH_GRADIENT, np.ones((3, 3))) > 0] = 15
    return picture


def etching():
    y, x = np.indices((SIDE, SIDE))
    lines = 128 + 127 * np.sin(1.7 * (y + 0.5 * x + 12 * np.sin(x / 40)))
    return cv2.cvtColor(np.uint8(np.where(lines < terrain(SIDE, SIDE)[..., 1] + 30, 235, 30)), cv2.COLOR_GRAY2RGB)


def woodblock():
    """Flat shapes in three inks, each with a black outline, on cream paper."""
    random, picture = np.random.default_rng(0), np.full((2 * SIDE, 2 * SIDE, 3), (232, 220, 190), np.uint8)
    for index in range(14):
        shape = random.integers(2 * SIDE, size=2).tolist(), random.integers(40, 130, 2).tolist(), 40 * index, 0, 360
        cv2.ellipse(picture, *shape, [(25, 50, 95), (120, 160, 165), (205, 160, 120)][index % 3], -1, cv2.LINE_AA)
        cv2.ellipse(picture, *shape, (20, 20, 25), 2, cv2.LINE_AA)
    return picture


def pencil():
    """Patches of hatching on white paper."""
    random, picture = np.random.default_rng(0), np.full((2 * SIDE, 2 * SIDE, 3), 245, np.uint8)
    shade = terrain(2 * SIDE, 2 * SIDE)[..., 1]
    for x, y in random.integers(2 * SIDE, size=(14_000, 2)).tolist():
        if shade[y, x] < 110:
            cv2.line(picture, (x - 12, y + 18), (x + 12, y - 18), [int(random.integers(50, 150))] * 3, 1, cv2.LINE_AA)
    return picture
