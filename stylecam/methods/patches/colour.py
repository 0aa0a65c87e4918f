"""Moving a photograph's tones and colours to a painting's, by a map that can be fitted once and used on many frames."""

from __future__ import annotations

from dataclasses import dataclass, replace

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    Array,
    Bytes,
    Floats,
    Grey,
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
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.settings import PatchSettings
from stylecam.perception.parts import Part

_SAMPLES = 1536
_SMALL_SIDE = 200
_ROUNDS = 10  # of sliced transport, each along three directions
_NODES = 33  # along each axis of the table
_STEP = 256 / (_NODES - 1)
_REACH = np.array([14.0, 5.0, 5.0])  # levels of luma and chroma over which the map is smoothed
_MOST_SPREAD = 2.5
_TONE = 2.0  # how much more luma counts than chroma in the transport, so that lights take the colour of lights
_GAINS = (0.85, 1.6)
_LIFTS = ((Part.BACKGROUND, 0.55, (-45, 20)), (Part.SKIN, 0.88, (-25, 60)))  # the paint's quantile, and the bounds
_PALEST = 200  # the most that a part's lights, its top tenth, are lifted to: lighter paint has no colour left
_MOST_LIGHTENED = 55  # levels above the photograph's own tone, so that a dark complexion is not made pale
_MOVABLE = np.interp(LEVELS, [10, 70, 170, 255], [0, 1, 1, 0.5]).astype(np.float32)
_RELIEF = 0.6
_MOST_RELIEF = 14.0  # levels
_POWERS = np.geomspace(0.6, 1.7, 15)


@dataclass(frozen=True, eq=False)
class Recolouring:
    curve: Bytes  # uint8 (256,): the luma for each luma
    table: Floats | None  # float32 (luma, red, blue, 2): the chroma for each colour once its luma has been mapped
    relief: float = 0  # how much shapes are made to stand out from what is around them
    limits: tuple[float, float] = (0, 255)  # the painter's darkest and lightest, past which luma moves half as fast
    lifts: tuple[float, float] = (0, 0)  # levels of luma added to the background of a portrait, and to its skin
    centre: tuple[float, ...] = (128, 128)  # the red and blue chroma in the middle of the table
    spread: tuple[float, ...] = (1, 1)  # by how much they are enlarged there

    @classmethod
    def fit(
        cls, picture: Image, exemplar: Exemplar, settings: PatchSettings, shares: Shares | None = None
    ) -> Recolouring:
        """The map from the RGB `picture` to the paint of `exemplar`, as far as `settings` ask for one.

        `shares` is `Scene.shares`, if anybody is in view.
        """
        random = np.random.default_rng(0)
        small = resized(picture, size_within(size_of(picture), min(_SMALL_SIDE, max(picture.shape[:2]))))
        colours = cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb).reshape(-1, 3)
        sample = _varied(colours, random)
        painted = random.choice(blurred(exemplar.paint[::2, ::2], 1)[::2, ::2][exemplar.usable[::4, ::4]], _SAMPLES)
        tones = cls(LEVELS.astype(np.uint8), None)
        if settings.match_contrast:
            tones = cls(_power_law(colours[sample, 0], painted[:, 0]), None, _RELIEF, _limits(painted[:, 0]))
            if shares is not None:
                tones = replace(
                    tones,
                    lifts=_lifts(colours[:, 0], tones(small)[..., 0], resized(shares, size_of(small)), painted[:, 0]),
                )
        if not settings.color_transfer:
            return tones
        seen = tones(small, shares).reshape(-1, 3)[sample]
        scale = np.array([_TONE, 1, 1])
        moved = sliced_transport(seen * scale, painted * scale, random)
        tones = replace(tones, centre=tuple(seen[:, 1:].mean(axis=0).tolist()), spread=_spread(seen, painted))
        nodes = np.column_stack([seen[:, 0] / _STEP, *(tones._node(seen[:, 1 + axis], axis) for axis in range(2))])
        return replace(tones, table=_tabulated(nodes, moved[:, 1:]))

    def __call__(self, picture: Image, shares: Shares | None = None) -> Ycc:
        """The RGB `picture` in its new colours, as YCrCb."""
        luma, red, blue = cv2.split(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb))
        luma = cv2.LUT(luma, self.curve)
        if shares is not None and any(self.lifts):
            luma = _lifted(luma, shares, self.lifts)
        if self.relief:
            luma = _in_relief(luma, self.relief)
        luma = cv2.LUT(luma, np.rint((LEVELS + LEVELS.clip(*self.limits)) / 2).astype(np.uint8))
        if self.table is None:
            return cv2.merge([luma, red, blue])
        # With a plane for every luma, one below the other, the look-up is a remap. Chroma is noisy, and is softened.
        planes = cv2.resize(self.table.reshape(_NODES, -1), (2 * _NODES**2, 256)).reshape(-1, _NODES, 2)
        red, blue = (self._node(blurred(each.astype(np.float32), 1.5), axis) for axis, each in enumerate((red, blue)))
        chroma = sampled(planes, cv2.merge([blue, red + luma * np.float32(_NODES)]))
        return cv2.merge([luma, *cv2.split(cv2.convertScaleAbs(chroma))])

    def _node(self, chroma: Array, axis: int) -> Floats:
        scale = self.spread[axis] / _STEP
        return np.clip(chroma * scale + (_NODES // 2 - self.centre[axis] * scale), 0, _NODES - 1)


def sliced_transport(points: Floats, goal: Floats, random: np.random.Generator) -> Floats:
    """`points`, each moved little, so that they are spread like as many points `goal`.

    Along one direction the optimal transport is a sort; this repeats it along random ones.
    """
    points = points.astype(np.float64)
    for _ in range(_ROUNDS):
        for direction in np.linalg.qr(random.normal(size=(3, 3)))[0]:
            along = (points * direction).sum(axis=1)
            order = np.argsort(along)
            points[order] += 0.7 * (np.sort((goal * direction).sum(axis=1)) - along[order])[:, None] * direction
    return points


def _varied(colours: Grey, random: np.random.Generator) -> Ints:
    """Indices of a sample in which common colours count for less, or a bare wall would claim most of the palette."""
    bins = np.ravel_multi_index(tuple((colours // (16, 8, 8)).T), (16, 32, 32))
    weights = np.bincount(bins)[bins] ** -0.4
    return random.choice(len(colours), _SAMPLES, p=weights / weights.sum())


def _power_law(seen: Bytes, painted: Bytes) -> Bytes:
    """The curve offset + gain * luma ** power that best takes the quantiles of `seen` to those of `painted`."""
    shares = np.linspace(0.01, 0.99, 50)
    given, wanted = np.quantile(seen, shares), np.quantile(painted, shares)
    # Paint reaches further into light and dark than its softened colours do, and a picture needs the range.
    wanted += 0.15 * (wanted - wanted.mean())
    slope = np.clip(np.cov(given, wanted)[0, 1] / (given.var(ddof=1) + 1e-6), *_GAINS)
    fits = []
    for power in _POWERS:
        bent = 255 * (LEVELS / 255) ** power
        at = np.interp(given, LEVELS, bent)
        gain = slope * (given.std() + 1) / (at.std() + 1)
        offset = np.clip(wanted.mean() - gain * at.mean(), -gain * at[0], max(255 - gain * at[-1], -gain * at[0]))
        fits.append((np.square(offset + gain * at - wanted).mean() + abs(np.log(power)), offset + gain * bent))
    return np.rint(min(fits, key=lambda fit: fit[0])[1].clip(0, 255)).astype(np.uint8)


def _limits(painted: Bytes) -> tuple[float, float]:
    darkest, lightest = np.quantile(painted, [0.01, 0.98])
    return float(darkest), float(lightest)


def _spread(seen: Grey, painted: Grey) -> tuple[float, ...]:
    """A dull photograph's colours lie so close that a smooth table would give them all one colour."""
    return tuple(np.clip(painted[:, 1:].std(axis=0) / (seen[:, 1:].std(axis=0) + 1e-3), 1, _MOST_SPREAD).tolist())


def _lifts(original: Bytes, luma: Grey, shares: Shares, painted: Bytes) -> tuple[float, float]:
    """A painter gives a face the light paint, and the wall behind it the middle tones, of which there are most."""
    lifts = []
    for part, share, bounds in _LIFTS:
        own = shares[..., part].ravel() > 128
        if not own.any():
            lifts.append(0.0)
            continue
        tone, lights = np.quantile(luma.ravel()[own], (0.5, 0.9))
        wanted = min(np.quantile(painted, share), _PALEST - (lights - tone), np.median(original[own]) + _MOST_LIGHTENED)
        lifts.append(float(np.clip(wanted - tone, *bounds)))
    return lifts[0], lifts[1]


def _lifted(luma: Grey, shares: Shares, lifts: tuple[float, float]) -> Grey:
    """Darks move less than the rest, which keeps eyes and brows, and hides where the parts were misjudged."""
    weights = np.zeros((1, shares.shape[2]), np.float32)
    weights[0, [part for part, *_ in _LIFTS]] = np.divide(lifts, 255)
    lift = cv2.resize(cv2.transform(shares.astype(np.float32), weights), size_of(luma))
    return cv2.add(luma, lift * cv2.LUT(luma, _MOVABLE), dtype=cv2.CV_8U)


def _in_relief(luma: Grey, amount: float) -> Grey:
    """Brushwork drowns faint shapes, so they are strengthened; strong ones would only grow haloes."""
    small = resized(luma, size_within(size_of(luma), _SMALL_SIDE)).astype(np.float32)
    swing = amount * (small - blurred(small, 5))
    return cv2.add(luma, cv2.resize(_MOST_RELIEF * np.tanh(swing / _MOST_RELIEF), size_of(luma)), dtype=cv2.CV_8U)


def _tabulated(places: Floats, chroma: Floats) -> Floats:
    """A smooth table of the `chroma` that is wanted at `places`. Far from all of them it gives their wider mean."""
    nodes = np.ravel_multi_index(tuple(np.rint(places).astype(int).T), (_NODES,) * 3)
    sums = np.stack([np.bincount(nodes, each, _NODES**3) for each in (*chroma.T, np.ones(len(nodes)))], axis=1)
    sums = sums.reshape(_NODES, _NODES, _NODES, 3).astype(np.float32)
    smooth = _smoothed(sums, _REACH) + 1e-3 * _smoothed(sums, 4 * _REACH) + 1e-9 * sums.mean(axis=(0, 1, 2))
    return smooth[..., :2] / smooth[..., 2:]


def _smoothed(table: Floats, reach: Floats) -> Floats:
    for sigma in reach / _STEP:
        bell = cv2.getGaussianKernel(2 * int(3 * sigma) + 3, sigma, cv2.CV_32F)
        rows = cv2.filter2D(table.reshape(_NODES, -1), -1, bell, borderType=cv2.BORDER_CONSTANT)
        table = np.ascontiguousarray(np.moveaxis(rows.reshape(table.shape), 0, 2))
    return table
