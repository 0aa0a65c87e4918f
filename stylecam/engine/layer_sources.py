"""The paint that one style offers each layer, at the scale that suits the frame and the faces in it."""

from __future__ import annotations

import math
from concurrent.futures import Future

import cv2
import numpy as np

from stylecam.arrays import Image, Size, resized, size_of
from stylecam.engine.features import Features
from stylecam.engine.layer_settings import LANDSCAPE, PORTRAIT, SCENERY, LayerSettings
from stylecam.engine.source import Source, make_source, paint_of
from stylecam.guides.tone import quantiles
from stylecam.perception.parts import Part
from stylecam.style import Style
from stylecam.style.painted_parts import Region, landscape_regions, outline_of, portrait_regions
from stylecam.system.priority import background_worker

_USUAL_SIDE = 640
_PAINTING_SIDE = 1.65  # of the frame's long side
_USUAL_FACE = 0.35  # of the frame's long side
_AMPLE = {Part.BACKGROUND: 1.0, Part.CLOTHES: 0.4, Part.HAIR: 0.12}  # area wanted, of the long side squared
_MOST_ENLARGED = 1.35  # at the usual size; beyond it, paint looks out of focus
_MOST_PIXELS = 4e6
_SIDE_PER_LEVEL = 40  # so that the largest patch is a tenth of the frame
_DEPTHS = 3, 5  # the fewest levels and the most
_FEATURE_GRAIN = 20  # levels: edges weaker than this are not form
_FEATURE_SCALE = 1.15  # of the face in the frame, so that its features are seldom enlarged
_LEAST_SKIN = 0.7  # of the usual face: a portrait's skin is reduced no further
_MOST_PART = 1.3  # of the natural scale, for its other parts
_LANDSCAPE_SKIN = 0.6, 1.2  # the same for skin from any other painting: the least and the most


class LayerSources:
    """Sources take a tenth of a second each, so they are made on threads of their own and handed out as futures."""

    def __init__(self, style: Style, frame: Size, stroke_size: float) -> None:
        self._painting, self._stroke_size, self._side = style.image, stroke_size, max(frame)
        self._area = math.prod(size_of(style.image))
        self.depth = int(np.clip(round(math.log2(self._side * stroke_size / _SIDE_PER_LEVEL)), *_DEPTHS))
        if sitter := style._sitter:
            self.layer_settings, self.outline = PORTRAIT, outline_of(style.image, sitter)
            regions = portrait_regions(style.image, sitter, style._usable(size_of(sitter.found)))
        else:
            self.layer_settings, self.outline = LANDSCAPE, 1.0
            regions = landscape_regions(style.image)
        self.face = sitter.face if sitter else None

        size = size_of(regions[Part.SKIN].allowed)
        solid = style._usable(size)
        self._regions = {part: region.within(solid) for part, region in regions.items()}
        self.tones = quantiles(cv2.cvtColor(resized(style.image, size), cv2.COLOR_RGB2GRAY), solid)
        self._made: dict[LayerSettings, tuple[float, Future[Source]]] = {}

    def source(self, part: Part, face_size: float | None) -> Future[Source]:
        """The paint for `part`. Only skin depends on the size of the face."""
        scale, usual = self._natural_scale(), _USUAL_FACE * self._side
        face_size = face_size or usual
        if part == Part.SKIN and self.face:
            scale = max(face_size, _LEAST_SKIN * usual) / self.face.size
        elif part == Part.SKIN:
            scale *= float(np.clip(face_size / usual, *_LANDSCAPE_SKIN))
        elif self.face:  # a portrait has little of each part; enlarged, it covers the frame with fewer repeats
            area = self._regions[part].preferred.mean() * self._area
            scale = min(max(usual / self.face.size, self._side * math.sqrt(_AMPLE[part] / area)), _MOST_PART * scale)
        return self._order(self._painting, self._regions[part], scale, self.layer_settings[part])

    def scenery(self) -> Future[Source]:
        """The paint for a frame with nobody in it: all but a portrait's skin."""
        mask = np.logical_or.reduce([self._regions[part].allowed for part in _AMPLE])
        return self._order(self._painting, Region(mask, mask), self._natural_scale(), SCENERY)

    def features(self, face_size: float) -> Features | None:
        if self.face is None:
            return None
        paint = paint_of(self._painting, min(1, _FEATURE_SCALE * face_size / self.face.size), _FEATURE_GRAIN)
        return Features(paint, self.face.scaled(np.divide(size_of(paint), size_of(self._painting))))

    def _natural_scale(self) -> float:
        """At which the painting is somewhat larger than the frame. A panorama counts as twice its height."""
        short, long = sorted(size_of(self._painting))
        return _PAINTING_SIDE * self._side / min(long, 2 * short)

    def _order(self, painting: Image, region: Region, scale: float, settings: LayerSettings) -> Future[Source]:
        scale = min(scale * settings.stroke, _MOST_ENLARGED * max(1, self._side / _USUAL_SIDE)) * self._stroke_size
        scale = min(scale, math.sqrt(_MOST_PIXELS / math.prod(size_of(painting))))
        if settings not in self._made or self._made[settings][0] != scale:
            worker = background_worker("stylecam-source")
            order = (painting, region, scale, self.depth, settings.roughness, settings.evenness)
            self._made[settings] = scale, worker.submit(make_source, *order)
            worker.shutdown(wait=False)
        return self._made[settings][1]
