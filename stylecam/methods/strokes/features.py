"""Eyes and mouths, which are painted afresh in every frame.

The landmarks only shape the strokes. Each takes its colour from the frame beneath it, so a mug in front of the mouth
is painted in the mug's colours.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import (
    ALPHA,
    CHROMA,
    LEVELS,
    LUMA,
    NEUTRAL,
    RED_CHROMA,
    Floats,
    Grey,
    Image,
    Pixels,
    ramp,
    size_of,
)
from stylecam.engine.last_pass import Patch
from stylecam.kernels.cpu.strokes import features, shape
from stylecam.kernels.cpu.strokes.draw import draw, resolve
from stylecam.kernels.cpu.strokes.shape import TILE
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.colouring import Batch
from stylecam.methods.strokes.columns import LOAD, PAINT, PLACE, WANTED, Strokes
from stylecam.methods.strokes.feature_layout import EXTENT, Outline, layout_of
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.palette import Chromas, chroma_of
from stylecam.methods.strokes.ribbons import outlined
from stylecam.methods.strokes.wanted import CLOTH, SKIN
from stylecam.models.face import Face
from stylecam.perception.masks import uncovered
from stylecam.perception.outlines import box_around
from stylecam.style.marks import Mark

_BLUNTNESS = {Outline.POINTED: 1.6, Outline.ROUND: 2}
_MARGIN = 0.05  # face sizes around the eyes and mouth that a patch covers
_DABS = 2  # radii: a painter whose strokes are shorter than this takes two for each one
_MOST_GRAIN = 14  # levels: a mosaic's leading or an etching's lines would hide whether a mouth is open
_SOUGHT = 0.006  # how far beyond its stroke a colour is sought, in face sizes
_NOISE, _NEWS = 6, 30  # levels of change under a stroke that are averaged away, and that are followed at once
_MOST_STALE = 0.15  # the share of strokes that may wait for new paint, if none has news
_THINNEST = 0.2  # pixels of radius
_WHITEST = 120  # levels above the skin: teeth and whites must not glow in a dark face
_PALLOR = 0.4  # of their colour that they lose, if they are paler than the skin
_PALER, _REDDER, _FLESHY = (0, 6), (-1, 3), (7, 3)  # levels of chroma from the skin's: not so at all, and wholly
_STANDING_OUT = (5, 45)  # levels of luma at which an accent begins, and is full
_CONTRAST = (-35, 15)  # levels from a half-tone, beyond which contrast is raised no further
_GLINT = 0.8  # of the way to the lightest paint


@dataclass(frozen=True)
class _Memory:
    face: Face
    seen: Floats  # the colour under each stroke, steadied
    loaded: Floats  # that for which its paint was mixed
    paint: Floats
    key: Key


class Features:
    def __init__(self, brushes: Brushes, stroke_size: float, seed: int) -> None:
        self._brushes, self._weight = brushes, stroke_size**0.3
        self._layout = layout_of(2 if brushes.handling.length < _DABS else 1)
        self._touch = self._layout.touch
        self._keys = np.random.default_rng(seed).integers(2**32, size=len(self._touch.skin), dtype=np.uint32)
        own = brushes.ribbons[0][self._keys % len(brushes.ribbons[0])]  # each stroke keeps its ribbon
        for outline, bluntness in _BLUNTNESS.items():
            own[self._touch.outline == outline] = outlined(own[self._touch.outline == outline], bluntness)
        self._ribbons = own
        self._memories: list[_Memory] = []

    def patches(self, picture: Image, faces: Sequence[Face], hands: Grey | None, key: Key) -> Iterator[Patch]:
        """One for each face in `picture`. What is under `hands` is left to the canvas."""
        earlier, self._memories = self._memories, []
        for face in faces:
            if box := box_around(face, EXTENT, _MARGIN, size_of(picture)):
                left, top = corner = int(box[1].start) // TILE * TILE, int(box[0].start) // TILE * TILE
                strokes = self._layout.strokes_on(face, self._weight)
                seen = np.empty((len(strokes), 3), np.float32)
                features.colours_under(strokes, picture, self._touch.seeks, _SOUGHT * face.size, seen)
                before = next((each for each in earlier if face.overlaps(*each.face.centre)), None)
                self._memories.append(self._updated(before, face, seen, strokes, key))
                strokes[:, LOAD] = self._memories[-1].paint
                strokes[:, PLACE] -= corner
                rows, columns = box[0].stop - top, box[1].stop - left
                cover, within = (
                    np.zeros((rows + -rows % TILE, columns + -columns % TILE), np.uint8),
                    face.moved(-left, -top),
                )
                self._open(within, cover)
                cover = uncovered(
                    cover, hands, size_of(picture), np.s_[top : top + len(cover), left : left + cover.shape[1]]
                )
                paint = self._drawn(strokes, cover)
                self._finish(within, paint)
                yield Patch(paint, corner)

    def _updated(self, before: _Memory | None, face: Face, seen: Floats, strokes: Strokes, key: Key) -> _Memory:
        """Paint is mixed again only once the colours under it have really changed."""
        if before is None:
            return _Memory(face, seen, seen, self._paint_for(seen, strokes, key), key)
        followed = 0.2 + 0.8 * ramp(np.abs(seen - before.seen).sum(axis=1, keepdims=True), _NOISE, _NEWS)
        seen = before.seen + followed * (seen - before.seen)
        drift = np.abs(seen - before.loaded).sum(axis=1, keepdims=True)
        stale = (drift > _NOISE) | (key is not before.key)
        if drift.max() < _NEWS and stale.mean() < _MOST_STALE:
            return _Memory(face, seen, before.loaded, before.paint, key)
        paint = np.where(stale, self._paint_for(seen, strokes, key), before.paint)
        return _Memory(face, seen, np.where(stale, seen, before.loaded), paint, key)

    def _paint_for(self, seen: Floats, strokes: Strokes, key: Key) -> Floats:
        luma, chroma = np.interp(seen[:, LUMA], LEVELS, key.curve).astype(np.float32), chroma_of(seen)
        kinds = CLOTH + (SKIN - CLOTH) * np.maximum(self._touch.skin, _fleshiness(luma, chroma, key))
        strokes[:, WANTED] = np.column_stack([luma, seen[:, CHROMA], kinds])
        surround = np.full_like(luma, key.middle - 15)  # a little darker than the face's middle tone
        self._brushes.load(
            Batch(strokes, self._keys, surround, self._touch.boldness, np.full(len(luma), Mark.CLOTHES)), key
        )

        paint = strokes[:, PAINT]
        paint[:, LUMA] = self._accented(paint[:, LUMA], luma, key)
        self._tint(paint, chroma, key)
        strokes[:, shape.RIBBON] = np.arange(len(strokes))
        strokes[:, shape.GRAIN] *= self._most_grain()
        return strokes[:, LOAD].copy()

    def _most_grain(self) -> float:
        return min(1, _MOST_GRAIN / self._brushes.handling.grain)

    def _open(self, face: Face, cover: Grey) -> None:
        """Raise a blank `cover` to the most opacity that the strokes may have."""
        cover.fill(round(255 * face.presence))

    def _finish(self, face: Face, paint: Pixels) -> None:
        """Change a face's patch, once its strokes are drawn."""

    def _accented(self, painted: Floats, wanted: Floats, key: Key) -> Floats:
        """Lumas with darker lines, lighter whites, and a glint in each eye that shows a pupil."""
        accent, pupils, glints = self._touch.accent, self._layout.pupils, self._layout.glints
        darkest, lightest = 6, float(key.curve[-1]) - 8
        half_tone, dimmest_white = 0.72 * key.middle, 0.55 * key.middle
        painted = painted + self._touch.contrast * np.clip(wanted - half_tone, *_CONTRAST)
        standing_out = np.where(accent < 0, key.middle - wanted, wanted - dimmest_white)
        painted = np.maximum(painted + accent * ramp(standing_out, *_STANDING_OUT), darkest)
        room, above = max(1, min(lightest - key.middle, _WHITEST)), np.maximum(painted - key.middle, 0)
        painted += room * np.tanh(above / room) - above  # eased, or all the teeth would be one flat white
        shows_pupil = ramp(wanted[pupils], 0.65 * key.middle, 0.45 * key.middle)
        painted[glints] += _GLINT * shows_pupil * (lightest - painted[glints])
        return painted

    def _tint(self, paint: Floats, seen: Chromas, key: Key) -> None:
        """Make whites and teeth paler, and lips redder, if they are so beside the skin already."""
        touch, colourfulness = self._touch, self._brushes.palette.colourfulness
        paler = (touch.accent > 0) * ramp(abs(key.chroma) - np.abs(seen), *_PALER)
        paint[:, CHROMA] += _PALLOR * colourfulness * paler[:, None] * (NEUTRAL - paint[:, CHROMA])
        redder = ramp((seen - key.chroma).real + (seen - key.chroma).imag, *_REDDER)
        paint[:, RED_CHROMA] = np.minimum(paint[:, RED_CHROMA] + touch.blush * colourfulness * redder, 255)

    def _drawn(self, strokes: Strokes, cover: Grey) -> Pixels:
        tiles, bare = np.ones((len(cover) // TILE, cover.shape[1] // TILE), np.uint8), cv2.compare(cover, 0, cv2.CMP_GT)
        sums, paint = np.zeros((*bare.shape, 4), np.uint16), np.zeros((*bare.shape, 4), np.uint8)
        order = np.flatnonzero(strokes[:, shape.RADIUS] > _THINNEST)[::-1].copy()
        draw(strokes, order, self._ribbons, self._brushes.handling.relief / 2, tiles, sums, bare)
        opacity = cv2.min(~bare, cover)
        resolve(opacity.view(np.uint64).reshape(len(tiles), TILE, -1).any(axis=1).view(np.uint8), sums, bare, paint)
        return cv2.insertChannel(opacity, paint, ALPHA)


def _fleshiness(luma: Floats, chroma: Chromas, key: Key) -> Floats:
    """How like the skin each colour is: where the white of an eye should be, there may be a lid or a finger."""
    light_enough = ramp(luma, 0.4 * key.middle, 0.6 * key.middle)
    return ramp(np.abs(chroma - key.chroma), *_FLESHY) * light_enough
