"""Moving a photograph's tones and colours to a painting's, by a map that can be fitted once and used on many frames."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array, Image, blurred, resized, sampled, size_of, size_within
from stylecam.guides.tone import LEVELS
from stylecam.offline.patches.settings import PatchSettings
from stylecam.offline.patches.stock import Stock

_SAMPLES = 2048
_SMALL_SIDE = 200
_ROUNDS = 16  # of sliced transport, each along three directions
_NODES = 33  # along each axis of the table
_STEP = 256 / (_NODES - 1)
_REACH = np.array([14.0, 5.0, 5.0])  # levels of luma and chroma over which the map is smoothed
_TONE = 2.0  # how much more luma counts than chroma in the transport, so that lights take the colour of lights
_GAINS = (0.6, 1.6)
_POWERS = np.geomspace(0.6, 1.7, 23)


@dataclass(frozen=True, eq=False)
class Recolouring:
    curve: Array  # uint8 (256,): the luma for each luma
    table: Array | None  # float32 (luma, red, blue, 2): the chroma for each colour once its luma has been mapped

    @classmethod
    def fit(cls, picture: Image, stock: Stock, settings: PatchSettings) -> Recolouring:
        """The map from the RGB `picture` to the paint of `stock`, as far as `settings` ask for one."""
        random = np.random.default_rng(0)
        small = resized(picture, size_within(size_of(picture), min(_SMALL_SIDE, max(picture.shape[:2]))))
        seen = _varied(cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb).reshape(-1, 3), random)
        painted = random.choice(blurred(stock.paint[::2, ::2], 1)[::2, ::2][stock.usable[::4, ::4]], _SAMPLES)
        curve = _power_law(seen[:, 0], painted[:, 0]) if settings.match_contrast else LEVELS.astype(np.uint8)
        if not settings.color_transfer:
            return cls(curve, None)
        seen[:, 0] = curve[seen[:, 0]]
        scale = np.array([_TONE, 1, 1])
        moved = sliced_transport(seen * scale, painted * scale, random)
        return cls(curve, _tabulated(seen, moved[:, 1:]))

    def __call__(self, picture: Image) -> Array:
        """The RGB `picture` in its new colours, as YCrCb."""
        luma, red, blue = cv2.split(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb))
        luma = cv2.LUT(luma, self.curve)
        if self.table is None:
            return cv2.merge([luma, red, blue])
        # With a plane for every luma, one below the other, the look-up is a remap. Chroma is noisy, and is softened.
        planes = cv2.resize(self.table.reshape(_NODES, -1), (2 * _NODES**2, 256)).reshape(-1, _NODES, 2)
        red, blue = (blurred(each.astype(np.float32), 1.5) / np.float32(_STEP) for each in (red, blue))
        chroma = sampled(planes, cv2.merge([blue, red + luma * np.float32(_NODES)]))
        return cv2.merge([luma, *cv2.split(cv2.convertScaleAbs(chroma))])


def sliced_transport(points: Array, goal: Array, random: np.random.Generator) -> Array:
    """`points`, each moved little, so that they are spread like as many points `goal`.

    Along one direction the optimal transport is a sort; this repeats it along random ones.
    """
    points = points.astype(np.float64)
    for _ in range(_ROUNDS):
        for direction in np.linalg.qr(random.normal(size=(3, 3)))[0]:
            along = (points * direction).sum(axis=1)
            order = np.argsort(along)
            points[order] += 0.5 * (np.sort((goal * direction).sum(axis=1)) - along[order])[:, None] * direction
    return points


def _varied(colours: Array, random: np.random.Generator) -> Array:
    """A sample in which common colours count for less, or a bare wall would claim most of the palette."""
    bins = np.ravel_multi_index(tuple((colours // (16, 8, 8)).T), (16, 32, 32))
    weights = np.bincount(bins)[bins] ** -0.4
    return random.choice(colours, _SAMPLES, p=weights / weights.sum())


def _power_law(seen: Array, painted: Array) -> Array:
    """The curve offset + gain * luma ** power that best takes the quantiles of `seen` to those of `painted`."""
    shares = np.linspace(0.01, 0.99, 50)
    given, wanted = np.quantile(seen, shares), np.quantile(painted, shares)
    # Paint reaches further into light and dark than its softened colours do, and a picture needs the range.
    wanted += 0.15 * (wanted - wanted.mean())
    fits = []
    for power in _POWERS:
        bent = 255 * (LEVELS / 255) ** power
        at = np.interp(given, LEVELS, bent)
        slope = np.clip(np.cov(given, wanted)[0, 1] / (given.var(ddof=1) + 1e-6), *_GAINS)
        gain = slope * (given.std() + 1) / (at.std() + 1)
        offset = np.clip(wanted.mean() - gain * at.mean(), -gain * at[0], max(255 - gain * at[-1], -gain * at[0]))
        fits.append((np.square(offset + gain * at - wanted).mean() + abs(np.log(power)), offset + gain * bent))
    return np.rint(min(fits, key=lambda fit: fit[0])[1].clip(0, 255)).astype(np.uint8)


def _tabulated(colours: Array, chroma: Array) -> Array:
    """A smooth table of the `chroma` that `colours` were given. Far from all of them it gives their wider mean."""
    nodes = np.ravel_multi_index(tuple(np.rint(colours / _STEP).astype(int).T), (_NODES,) * 3)
    sums = np.stack([np.bincount(nodes, each, _NODES**3) for each in (*chroma.T, np.ones(len(nodes)))], axis=1)
    sums = sums.reshape(_NODES, _NODES, _NODES, 3).astype(np.float32)
    smooth = _smoothed(sums, _REACH) + 1e-3 * _smoothed(sums, 4 * _REACH) + 1e-9 * sums.mean(axis=(0, 1, 2))
    return smooth[..., :2] / smooth[..., 2:]


def _smoothed(table: Array, reach: Array) -> Array:
    for sigma in reach / _STEP:
        bell = cv2.getGaussianKernel(2 * int(3 * sigma) + 3, sigma, cv2.CV_32F)
        rows = cv2.filter2D(table.reshape(_NODES, -1), -1, bell, borderType=cv2.BORDER_CONSTANT)
        table = np.ascontiguousarray(np.moveaxis(rows.reshape(table.shape), 0, 2))
    return table
