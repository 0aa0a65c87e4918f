"""The paint that one style offers each layer, at the scale that suits the frame and the faces in it."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import Array, Size, resized, size_of
from stylecam.engine import manner
from stylecam.engine.features import Features
from stylecam.guides.features import Part
from stylecam.guides.painted_parts import Region, landscape_regions, outline_of, portrait_regions
from stylecam.guides.source import Source, make_source, paint_of
from stylecam.guides.tone import quantiles
from stylecam.style import Style

_USUAL_SIDE = 640
_PAINTING_SIDE = 1.65  # of the frame's long side
_USUAL_FACE = 0.35  # of the frame's long side
_MOST_ENLARGED = 1.35  # at the usual size; beyond it, paint looks out of focus
_AMPLE = {Part.BACKGROUND: 0.6, Part.CLOTHES: 0.3, Part.HAIR: 0.12, Part.SKIN: 0}  # of the long side squared
_MOST_PIXELS = 4e6
_FEATURE_GRAIN = 20
_RIM = 0.025


class Kit:
    def __init__(self, style: Style, frame: Size, stroke_size: float) -> None:
        self._painting, self._stroke_size = style.image, stroke_size
        self._side = max(frame)
        self.depth = int(np.clip(round(math.log2(self._side * stroke_size / 40)), 3, 5))
        sitter = style._sitter
        self.face = None if sitter is None else sitter.face
        self.manners = manner.LANDSCAPE if sitter is None else manner.PORTRAIT
        regions = landscape_regions(style.image) if sitter is None else portrait_regions(style.image, sitter)
        opaque = resized(style._opaque.astype(np.float32), size_of(regions[Part.SKIN].allowed))
        solid = _trimmed(opaque >= 0.99 * min(1, opaque.max()))
        self._regions = {part: region.within(solid) for part, region in regions.items()}
        all_but_skin = np.any([region.allowed for part, region in self._regions.items() if part != Part.SKIN], axis=0)
        self._scenery = Region(all_but_skin, all_but_skin)
        self.outline = 1.0 if sitter is None else outline_of(style.image, sitter)
        self.tones = _tones(style, solid)
        self._made: dict[tuple[int, float], Source] = {}

    def source(self, part: Part, face_size: float | None) -> Source:
        """The paint for `part` of a person whose face has that size."""
        scale = self._natural_scale()
        if self.face is not None:
            matched = (face_size or _USUAL_FACE * self._side) / self.face.size
            # A portrait has little of each part; enlarged, it covers the frame with fewer repeats.
            area = self._regions[part].preferred.mean() * self._painting[..., 0].size
            ample = max(matched, self._side * math.sqrt(_AMPLE[part] / area))
            scale = max(matched, 0.4 * scale) if part == Part.SKIN else min(ample, scale)
        elif part == Part.SKIN and face_size:
            scale *= np.clip(face_size / (_USUAL_FACE * self._side), 0.6, 1.2)
        return self._make(self._regions[part], scale, self.manners[part])

    def scenery(self) -> Source:
        """The paint for a frame with nobody in it: all but a portrait's skin."""
        return self._make(self._scenery, self._natural_scale(), manner.SCENERY)

    def features(self, face_size: float) -> Features | None:
        if self.face is None:
            return None
        paint = paint_of(self._painting, min(1, 1.15 * face_size / self.face.size), _FEATURE_GRAIN)
        return Features(paint, self.face.scaled(np.divide(size_of(paint), size_of(self._painting))))

    def _natural_scale(self) -> float:
        """At which the painting is somewhat larger than the frame. A panorama counts as twice its height."""
        short, long = sorted(size_of(self._painting))
        return _PAINTING_SIDE * self._side / min(long, 2 * short)

    def _make(self, region: Region, scale: float, way: manner.Manner) -> Source:
        scale = min(scale * way.stroke, _MOST_ENLARGED * max(1, self._side / _USUAL_SIDE)) * self._stroke_size
        scale = min(scale, math.sqrt(_MOST_PIXELS / self._painting[..., 0].size))
        key = (id(way), scale)
        if key not in self._made:
            self._made = dict(list(self._made.items())[-5:])
            self._made[key] = make_source(self._painting, region, scale, self.depth, way.roughness, way.evenness)
        return self._made[key]


def _trimmed(solid: Array) -> Array:
    """Without the rim, where frames, mounts and watermarks are."""
    rim = round(_RIM * min(solid.shape))
    inner = np.zeros_like(solid)
    inner[rim : len(solid) - rim, rim : solid.shape[1] - rim] = True
    return solid & inner if (solid & inner).any() else solid


def _tones(style: Style, solid: Array) -> Array:
    grey = cv2.cvtColor(resized(style.image, size_of(solid)), cv2.COLOR_RGB2GRAY)
    return quantiles(grey, solid)
