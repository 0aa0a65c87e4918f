"""The painting as texture transfer reads it. A spot is an index into its flattened pixels."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import LUMA, Bytes, Field, Ints, Mask, Places, Ycc
from stylecam.kernels.cpu.patches.texture import FORBIDDEN
from stylecam.methods.patches.exemplar import Exemplar

_TONE_SPAN = 0.04  # the share of the painting, nearest in tone, that a random spot is drawn from
_BLANDNESS = 6.0  # the charge for each level of missing brushwork; bare paint joins best, and would spread everywhere
_BROKEN_COLOUR = (15, 15)  # pixels: changes of colour finer than this belong to the strokes
_made: WeakKeyDictionary[Exemplar, dict[int, TextureExample]] = WeakKeyDictionary()


class TextureExample:
    def __init__(self, exemplar: Exemplar, neighborhood: int) -> None:
        luma = cv2.extractChannel(exemplar.paint, LUMA)
        self.height, self.width = luma.shape
        self.luma, self.allowed = luma.ravel(), exemplar.usable.ravel()
        self.means = cv2.blur(luma, (neighborhood, neighborhood)).ravel()
        charges = np.minimum(cv2.convertScaleAbs(exemplar.blandness, alpha=_BLANDNESS), FORBIDDEN - 1).ravel()
        self.charges = np.where(self.allowed, charges, np.uint8(FORBIDDEN))
        spots = np.flatnonzero(self.allowed)
        self._by_tone = spots[np.argsort(self.means[spots], kind="stable")].astype(np.int32)
        self._span = max(1, round(_TONE_SPAN * len(spots)))
        ranks = np.searchsorted(self.means[self._by_tone], np.arange(257))
        self._starts = ((ranks[:-1] + ranks[1:] - self._span) // 2).clip(0, len(spots) - self._span)
        flecks = cv2.subtract(exemplar.paint, cv2.blur(exemplar.paint, _BROKEN_COLOUR), dtype=cv2.CV_16S)
        self._flecks = flecks.reshape(-1, 3)

    def random_spots(self, tones: Bytes, random: np.random.Generator) -> Ints:
        """For each of `tones`, any spot whose neighbourhood is about as light."""
        return self._by_tone[self._starts[tones] + random.integers(self._span, size=tones.shape)]

    def spots_at(self, coordinates: Places) -> tuple[Ints, Mask]:
        """The spots at these x, y, and which of them may be used."""
        x, y = np.moveaxis(np.rint(np.nan_to_num(coordinates)), -1, 0)
        spots = y.clip(0, self.height - 1).astype(np.int32) * self.width + x.clip(0, self.width - 1).astype(np.int32)
        return spots, self.allowed[spots]

    def coordinates(self, spots: Ints) -> Field:
        return np.stack(np.divmod(spots, self.width)[::-1], axis=-1, dtype=np.int32)

    def painted(self, spots: Ints, colours: Ycc, *, coloured: bool) -> Ycc:
        """The luma at `spots` with the chroma of `colours`; if `coloured`, broken as the painter's is there."""
        if coloured:
            colours = cv2.add(colours, np.take(self._flecks, spots, axis=0), dtype=cv2.CV_8U)
        return cv2.insertChannel(self.luma[spots], colours.copy(), LUMA)


def example_of(exemplar: Exemplar, neighborhood: int) -> TextureExample:
    """Made once for as long as `exemplar` lives, since a video asks for it on every frame."""
    examples = _made.setdefault(exemplar, {})
    if neighborhood not in examples:
        examples[neighborhood] = TextureExample(exemplar, neighborhood)
    return examples[neighborhood]
