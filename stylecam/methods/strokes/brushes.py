"""All that the stroke painter takes from a painting. It is made once, and kept in memory and on disk."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import Image, Mask, resized, size_of, size_within
from stylecam.methods.strokes.colouring import Batch, load
from stylecam.methods.strokes.handling import Handling, handling_of, pieces_of
from stylecam.methods.strokes.key import Gamut, Key
from stylecam.methods.strokes.palette import COLOUR, Palette, main_colours
from stylecam.methods.strokes.ribbons import RADII, Ribbons, cut_pieces, cut_ribbons
from stylecam.style import Style
from stylecam.style.cache import Entry, cached

VERSION = 2  # raise it when anything that `_prepared` calls changes; older entries are then passed over
_MEASURED_SIDE, _LEAST_SIDE = 900, 64  # pixels; a panorama is measured with half the first as its height
_DARK_ENOUGH, _LIGHT_ENOUGH = 26, 226  # a pale or a dark painting is stretched this far, or no eye could be drawn
_made: WeakKeyDictionary[Style, Brushes] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Brushes:
    handling: Handling
    palette: Palette
    ribbons: list[Ribbons]  # a set for each of RADII

    @property
    def gamut(self) -> Gamut:
        darkest, lightest = min(self.palette.darkest, _DARK_ENOUGH), max(self.palette.lightest, _LIGHT_ENOUGH)
        return Gamut(self.palette, darkest, lightest, self.handling.inked)

    def strokes_on_face(self, key: Key) -> float:
        """From 0 to 1, how far they show there."""
        return 1.0

    def load(self, batch: Batch, key: Key) -> None:
        load(batch, self.palette, self.handling, key)

    def ribbons_for(self, radius: float) -> Ribbons:
        return self.ribbons[int(np.argmin(np.abs(np.log(np.divide(RADII, radius)))))]


def brushes_of(style: Style) -> Brushes:
    if (brushes := _made.get(style)) is None:
        short, long = sorted(size_of(style.image))
        width, height = size_within(size_of(style.image), min(long, _MEASURED_SIDE * max(1, long / (2 * short))))
        size = max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)
        sources = resized(style.image, size), style._usable(size)
        brushes = _made[style] = cached(f"ribbons-v{VERSION}", sources, lambda: _prepared(*sources), _read)
    return brushes


def _prepared(painting: Image, usable: Mask) -> Entry:
    ycc = cv2.cvtColor(painting, cv2.COLOR_RGB2YCrCb).astype(np.float32)
    pieces = pieces_of(ycc, usable)
    handling, main = handling_of(ycc, usable, pieces), main_colours(cv2.blur(ycc, (2, 2)), usable)
    colours = main[:, COLOUR]
    sets = cut_pieces(ycc, pieces, colours) if handling.tiled else cut_ribbons(ycc, usable, colours, handling)
    entry = {name: np.array(value) for name, value in asdict(handling).items()}
    return entry | {"palette": main} | {f"ribbons{index}": each for index, each in enumerate(sets)}


def _read(entry: Entry) -> Brushes:
    handling = Handling(**{field.name: entry[field.name].item() for field in fields(Handling)})
    return Brushes(handling, Palette(entry["palette"]), [entry[f"ribbons{index}"] for index in range(len(RADII))])
