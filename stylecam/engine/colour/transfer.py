"""Moving a photograph's tones and colours to a painting's, by a map that can be fitted once and used on many frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LEVELS,
    LUMA,
    NEUTRAL,
    Bytes,
    Floats,
    Image,
    Ints,
    Shares,
    Ycc,
    blurred,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.engine.colour.tones import SMALL_SIDE, in_relief, lifted, lifts_for, limits_of, power_law

_SAMPLES = 1536  # colours of each picture
_BIN = (16, 8, 8)  # levels of luma and chroma within which colours count as the same
_RARITY = 0.4  # a colour is sampled less by this power of how common it is
_RELIEF = 0.6
_ROUNDS, _STRIDE = 10, 0.7  # of sliced transport, each along three directions; and the share of the way that each goes
_WEIGHTS = np.array([2.0, 1, 1])  # luma counts for more in the transport, so that lights take the colour of lights
_NODES = 33  # along each axis of the table
_STEP = 256 / (_NODES - 1)
_REACH = np.array([14.0, 5.0, 5.0])  # levels of luma and chroma over which the map is smoothed
_MOST_SPREAD = 2.5
_CHROMA_BLUR = 1.5  # pixels: a camera's chroma is noisy


@dataclass(frozen=True, eq=False)
class Recolouring:
    curve: Bytes  # the luma for each luma
    table: Floats | None  # (luma, red, blue, 2): the chroma for each colour once its luma has been mapped
    relief: float = 0  # how much shapes are made to stand out from what is around them
    limits: tuple[float, float] = (0, 255)  # the painter's darkest and lightest, past which luma moves half as fast
    lifts: tuple[float, float] = (0, 0)  # levels of luma added to the background of a portrait, and to its skin
    centre: tuple[float, ...] = (NEUTRAL, NEUTRAL)  # the red and blue chroma in the middle of the table
    spread: tuple[float, ...] = (1, 1)  # by how much they are enlarged there

    @classmethod
    def fit(
        cls, picture: Image, paints: Ycc, shares: Shares | None = None, *, contrast: bool = True, colours: bool = True
    ) -> Recolouring:
        """The map from `picture` to a list of `paints`: to their `contrast`, their `colours`, or both.

        `shares` is `Scene.shares`, if anybody is in view.
        """
        random = np.random.default_rng(0)
        small = resized(picture, size_within(size_of(picture), min(SMALL_SIDE, max(picture.shape[:2]))))
        seen = cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb).reshape(-1, 3)
        sample = _varied(seen, random)
        painted = random.choice(paints, _SAMPLES)
        tones = cls(LEVELS.astype(np.uint8), None)
        if contrast:
            lumas, painted_lumas = seen[:, LUMA], painted[:, LUMA]
            tones = cls(power_law(lumas[sample], painted_lumas), None, _RELIEF, limits_of(painted_lumas))
            if shares is not None:
                lifts = lifts_for(lumas, tones(small)[..., LUMA], resized(shares, size_of(small)), painted_lumas)
                tones = replace(tones, lifts=lifts)
        if not colours:
            return tones
        return tones._with_table(tones(small, shares).reshape(-1, 3)[sample], painted, random)

    def __call__(self, picture: Image, shares: Shares | None = None) -> Ycc:
        """`picture` in its new colours."""
        luma, red, blue = cv2.split(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb))
        luma = cv2.LUT(luma, self.curve)
        if shares is not None and any(self.lifts):
            luma = lifted(luma, shares, self.lifts)
        if self.relief:
            luma = in_relief(luma, self.relief)
        luma = cv2.LUT(luma, np.rint((LEVELS + LEVELS.clip(*self.limits)) / 2).astype(np.uint8))
        if self.table is None:
            return cv2.merge([luma, red, blue])
        # With a plane for every luma, one below the other, the look-up is a remap.
        planes = cv2.resize(self.table.reshape(_NODES, -1), (2 * _NODES**2, 256)).reshape(-1, _NODES, 2)
        row, column = self._nodes(blurred(each.astype(np.float32), _CHROMA_BLUR) for each in (red, blue))
        chroma = sampled(planes, cv2.merge([column, row + luma * np.float32(_NODES)]))
        return cv2.merge([luma, *cv2.split(cv2.convertScaleAbs(chroma))])

    def _with_table(self, seen: Ycc, painted: Ycc, random: np.random.Generator) -> Recolouring:
        """With the table that takes the list of colours `seen` to as many `painted`."""
        moved = sliced_transport(seen * _WEIGHTS, painted * _WEIGHTS, random)
        centred = replace(self, centre=tuple(seen[:, CHROMA].mean(axis=0).tolist()), spread=_spread(seen, painted))
        nodes = np.column_stack([seen[:, LUMA] / _STEP, *centred._nodes(seen[:, CHROMA].T)])
        return replace(centred, table=_tabulated(nodes, moved[:, CHROMA]))

    def _nodes(self, chromas: Iterable[Bytes | Floats]) -> Iterator[Floats]:
        """Where red chromas, and then blue ones, lie in the table."""
        for chroma, centre, spread in zip(chromas, self.centre, self.spread, strict=True):
            scale = spread / _STEP
            yield np.clip(chroma * scale + (_NODES // 2 - centre * scale), 0, _NODES - 1)


def sliced_transport(points: Floats, goal: Floats, random: np.random.Generator) -> Floats:
    """`points`, each moved little, so that they are spread like as many points `goal`.

    Along one direction the optimal transport is a sort; this repeats it along random ones.
    """
    points = points.astype(np.float64)
    for _ in range(_ROUNDS):
        for direction in np.linalg.qr(random.normal(size=(3, 3)))[0]:
            along = (points * direction).sum(axis=1)
            order = np.argsort(along)
            points[order] += _STRIDE * (np.sort((goal * direction).sum(axis=1)) - along[order])[:, None] * direction
    return points


def _varied(colours: Ycc, random: np.random.Generator) -> Ints:
    """Indices of a sample in which common colours count for less, or a bare wall would claim most of the palette."""
    bins = np.ravel_multi_index(tuple((colours // _BIN).T), [256 // levels for levels in _BIN])
    weights = np.bincount(bins)[bins] ** -_RARITY
    return random.choice(len(colours), _SAMPLES, p=weights / weights.sum())


def _spread(seen: Ycc, painted: Ycc) -> tuple[float, ...]:
    """A dull photograph's colours lie so close that a smooth table would give them all one colour."""
    ratios = painted[:, CHROMA].std(axis=0) / (seen[:, CHROMA].std(axis=0) + 1e-3)
    return tuple(np.clip(ratios, 1, _MOST_SPREAD).tolist())


def _tabulated(places: Floats, chroma: Floats) -> Floats:
    """A smooth table of the `chroma` that is wanted at `places`. Far from all of them it gives their wider mean."""
    nodes = np.ravel_multi_index(tuple(np.rint(places).astype(int).T), (_NODES,) * 3)
    columns = [np.bincount(nodes, each, _NODES**3) for each in (*chroma.T, np.ones(len(nodes)))]
    sums = np.stack(columns, axis=1).reshape(_NODES, _NODES, _NODES, 3).astype(np.float32)
    near, far, overall = _smoothed(sums, _REACH), _smoothed(sums, 4 * _REACH), sums.mean(axis=(0, 1, 2))
    totals, counts = np.split(near + 1e-3 * far + 1e-9 * overall, [2], axis=3)
    return totals / counts


def _smoothed(table: Floats, reach: Floats) -> Floats:
    for sigma in reach / _STEP:
        bell = cv2.getGaussianKernel(2 * int(3 * sigma) + 3, sigma, cv2.CV_32F)
        rows = cv2.filter2D(table.reshape(_NODES, -1), -1, bell, borderType=cv2.BORDER_CONSTANT)
        table = np.ascontiguousarray(np.moveaxis(rows.reshape(table.shape), 0, 2))
    return table
