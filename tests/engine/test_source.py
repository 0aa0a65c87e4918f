import numpy as np
import pytest

from stylecam.arrays import LUMA, RED_CHROMA, TONE
from stylecam.engine.source import make_source
from stylecam.kernels import PATCH
from stylecam.style.painted_parts import Region
from tests.pictures import noisy, terrain

WHOLE = np.ones((150, 200), bool)


def source_of(painting, mask=WHOLE, scale=1, roughness=(0, 60), evenness=0):
    return make_source(painting, Region(mask, mask), scale, 3, roughness, evenness)


@pytest.mark.parametrize("scale", [0.02, 0.7, 1.5])
def test_levels_halve_and_every_listed_patch_lies_inside_its_level(scale):
    levels = source_of(terrain(200, 150), scale=scale).levels
    sizes = np.array([level.pixels.shape[:2] for level in levels])
    assert (sizes * [[1], [2], [4]] == sizes[0]).all()
    for level, size in zip(levels, sizes, strict=True):
        assert level.toll.shape == tuple(size - PATCH + 1)
        assert ((level.by_tone >= 0) & (level.by_tone <= size - PATCH)).all()
        assert level.toll.min() == 0


def test_no_paint_from_outside_the_region_is_in_the_source():
    y, x = np.indices(WHOLE.shape)
    painting = terrain(200, 150)
    painting[np.hypot(x - 100, y - 75) > 52] = (255, 0, 0)
    source = source_of(painting, np.hypot(x - 100, y - 75) < 50)
    assert max(level.pixels[..., RED_CHROMA].max() for level in source.levels) < 135  # red would be 255


def test_a_point_of_the_painting_is_found_in_the_source():
    painting, mask = np.zeros((150, 200, 3), np.uint8), np.zeros_like(WHOLE)
    painting[69:72, 119:122], mask[30:130, 60:190] = 255, True
    source = source_of(painting, mask, scale=1.5)
    spot = np.argwhere(source.levels[0].pixels[..., LUMA] > 127).mean(axis=0)[::-1]
    assert source.place_of(np.array([120, 70])) == pytest.approx(spot, abs=0.5)


def test_patches_are_listed_in_bands_from_dark_to_light():
    level = source_of(terrain(200, 150)).levels[0]
    y, x = np.unstack(level.by_tone + PATCH // 2, axis=2)
    tones = level.pixels[y, x, TONE].mean(axis=1)
    assert tones[12:19] == pytest.approx(np.arange(12, 19) * 8 + 4, abs=4)
    assert tones[0] < 100 < 150 < tones[-1]


def test_strokes_are_softened_or_strengthened_to_the_roughness_asked_for():
    def strokes(roughness):
        pixels = source_of(noisy(np.full((150, 200, 3), 128), 50, 0), roughness=roughness).levels[0].pixels
        return np.std(pixels[..., LUMA].astype(int) - pixels[..., TONE])

    own = strokes((0, 60))
    assert own > 10
    assert strokes((0, 5)) == pytest.approx(5, abs=0.5)
    assert strokes((1.5 * own, 60)) == pytest.approx(1.5 * own, rel=0.1)


def test_evenness_takes_a_patch_of_odd_colour_back_to_the_palette():
    painting = np.full((150, 200, 3), 128, np.uint8)
    painting[60:90, 80:110] = (200, 97, 97)
    kept, evened = (int(source_of(painting, evenness=each).levels[0].pixels[79, 99, RED_CHROMA]) for each in (0, 1))
    assert (kept, evened) == pytest.approx((180, 128), abs=6)
