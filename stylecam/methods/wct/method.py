"""Multi-level stylization, from coarse to fine (section 3.3), and texture synthesis (section 4.3)."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Plane, Size, resized, size_within
from stylecam.engine.settings import Settings
from stylecam.kernels import thread_count
from stylecam.methods.wct.codec import Codec, Planes, image_of, planes_of
from stylecam.methods.wct.device import again_if_lost, networks_in
from stylecam.methods.wct.example import StyleMoments
from stylecam.methods.wct.likeness import restore_faces, with_own_colouring
from stylecam.methods.wct.memory import Memory
from stylecam.methods.wct.regions import Region, by_parts, read_masks, regions_of
from stylecam.methods.wct.settings import WctSettings
from stylecam.methods.wct.transform import Colouring, Moments, transform, wct
from stylecam.models.wct import BUNDLED
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.blas import without_blas_threads

_USUAL_SIDE = 720  # the longer side that the networks' reach suits; the coarse levels see no larger picture
_MAP_SIDE = 320  # of the regions' weights
_FULL_ALPHA = 0.3  # below it the photograph shows through, since even at 0 the decoders would not return it
_GRAIN = 0.004  # noise for whitening to work on, where the picture has none or only a JPEG's
# After each level: how much is put back of a face's modelling, and of its eyes and mouth
_RESTORED = {5: (1.0, 1.0), 4: (0.75, 1.0), 3: (0.4, 0.85), 2: (0.0, 0.4), 1: (0.0, 0.2)}
_MOST_ALPHA = {5: 0.6, 4: 0.7, 3: 0.85, 2: 1.0, 1: 1.0}  # with several levels: at 1 throughout, the subject dissolves
_ON_SKIN = {5: 0.4, 4: 0.55, 3: 0.7, 2: 0.9, 1: 1.0}  # of alpha: skin has little variance, and whitening blotches it


class Wct:
    """Paints with one painting or several. Their statistics are computed once."""

    def __init__(self, styles: Sequence[Style], look: Settings, settings: WctSettings, threads: int = 0) -> None:
        settings.check_count(len(styles))
        self._settings, self._seed, self._masks = settings, look.seed, read_masks(settings)
        self._networks = networks_in(Path(settings.model or BUNDLED), threads or thread_count())
        self._examples = [StyleMoments(style, self._networks, look.stroke_size) for style in styles]
        self._portraits = all(style.is_portrait for style in styles)

    def paint(self, scene: Scene, size: Size, alpha: float, memory: Memory | None = None) -> Image:
        """`scene` at `size`. With a `memory`, its statistics are smoothed with those of the scenes before."""
        photograph, regions = resized(scene.image, size), self._regions(size)
        shown = min(1, alpha / _FULL_ALPHA) * np.sum([each.weights * any(each.blend) for each in regions], axis=0)
        if not shown.any():
            return photograph
        people = self._settings.parts and scene.presence > 0
        if people:
            regions = by_parts(regions, scene, skin_only=not self._portraits)
        planes = planes_of(photograph) + _GRAIN * _noise(size, self._seed)
        with without_blas_threads():
            for step, level in enumerate(self._settings.levels):
                held = min(alpha, _MOST_ALPHA[level]) if len(self._settings.levels) > 1 else alpha
                planes = self._at_level(planes, level, size, regions, held, memory, step)
                if people:
                    restore_faces(planes, scene, *_RESTORED[level])
        painted = resized(image_of(planes), size)
        if people and scene.faces:
            painted = with_own_colouring(painted, photograph, scene)
        if np.min(shown) > 0.999:
            return painted
        shown = cv2.resize(shown, size)
        return cv2.blendLinear(painted, photograph, shown, 1 - shown)

    def texture(self, size: Size, passes: int) -> Image:
        """New texture, from noise."""
        planes, regions = 0.5 + 0.1 * np.stack([_noise(size, (self._seed, n)) for n in range(3)]), self._regions(size)
        with without_blas_threads():
            for level in self._settings.levels * passes:
                planes = self._at_level(planes, level, size, regions, 1)
        return resized(image_of(planes), size)

    def _regions(self, size: Size) -> list[Region]:
        side = min(max(size), _MAP_SIDE * (4 if self._masks else 1))
        return regions_of(size_within(size, side), len(self._examples), self._settings, self._masks)

    @again_if_lost
    def _at_level(
        self,
        planes: Planes,
        level: int,
        size: Size,
        regions: Sequence[Region],
        alpha: float,
        memory: Memory | None = None,
        step: int = 0,
    ) -> Planes:
        """Encode, whiten and colour each region, and decode."""
        codec = Codec(self._networks, level, size_within(size, _side_for(level, size) * self._networks.scales[level]))
        features = codec.encode([resized(plane, codec.size) for plane in planes])
        weights = [codec.on_grid(region.weights) for region in regions]
        contents = [Moments.of(features, codec.inner(each)) for each in weights]
        whole = Moments.pooled(contents)
        if memory:
            contents = memory.smoothed(step, contents)
        maps = [
            self._map(content.steadied(whole), region, codec, alpha)
            for content, region in zip(contents, regions, strict=True)
        ]
        transform(features, maps, weights)
        return codec.decode(features).clip(0, 1)

    def _map(self, content: Moments, region: Region, codec: Codec, alpha: float) -> Floats:
        if not any(region.blend) or not content.count:
            return np.eye(len(content.mean), len(content.mean) + 1, dtype=np.float32)
        if region.part == Part.SKIN:
            alpha *= _ON_SKIN[codec.level]
        styles = [example.moments(codec.level, codec.size, region.part) for example in self._examples]
        return wct(content, Colouring.of(styles, region.blend), alpha)


def _side_for(level: int, size: Size) -> float:
    """The two finest levels see the whole picture. The coarsest sees the usual side, and each between √2 times more."""
    return max(size) if level <= 2 else min(max(size), _USUAL_SIDE * 2 ** ((5 - level) / 2))


def _noise(size: Size, seed: int | tuple[int, int]) -> Plane:
    """Gaussian, with as much at each of the scales that the levels see."""
    random = np.random.default_rng(seed)
    noise = np.zeros((1, 1), np.float32)
    for cell in (16, 8, 4, 2):
        grid = size_within(size, max(size) / cell)
        noise = cv2.resize(noise, grid, interpolation=cv2.INTER_CUBIC) + random.standard_normal(grid[::-1], np.float32)
    return cv2.resize(noise, size, interpolation=cv2.INTER_CUBIC)
