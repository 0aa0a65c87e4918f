"""Mixing and shading flat paint, against plain twins."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import LUMA, TONE, packed
from stylecam.kernels import render
from stylecam.kernels.cpu import skin
from stylecam.kernels.cpu.sampling import CUBIC
from tests.kernels.running import extremes, noise, rounded, run
from tests.kernels.test_render import between_nodes, lay, level, patchy, plain_layer, sample

pytestmark = pytest.mark.parametrize("pixels", [noise, extremes])
SHAPE = 13, 38


def unpacked(picture, kind=np.uint8):
    return picture[..., None].view(kind)


def test_mix_equals_its_twin(random, pixels):
    over, under, opacity = pixels(random, *SHAPE, 4), pixels(random, 20, 50, 4), patchy(random, SHAPE)
    result = run(skin.mix, over=packed(over), opacity=opacity, top=7, left=3, under=packed(under))["under"]
    share, behind = (opacity.astype(int) + (opacity >> 7))[..., None], under[7:, 3:41]
    behind[:] = rounded(over * share + behind * (256 - share), 8)
    assert_array_equal(unpacked(result), under)


@pytest.mark.parametrize("bits", [1, 3])
def test_warp_reads_what_lay_would(random, pixels, bits):
    given = plain_layer(pixels(random, 30, 35, 4), SHAPE, bits)
    given["places"] += random.integers(-400, 400, given["places"].shape, np.int32)
    given = {name: given[name] for name in ("canvas", "places", "bits", "cover", "cubic")}
    out = run(skin.warp, **given, out=noise(random, *SHAPE, 4))["out"]
    assert_array_equal(out, sample(given["canvas"], between_nodes(given["places"], bits, SHAPE), CUBIC))


def random_tables(random):
    tables = random.integers(-150, 150, (render.TABLES, 256), np.int16)
    tables[render.CURVE], tables[render.OBEY], tables[render.WIPE] = *random.integers(0, 256, (2, 256)), 0
    tables[render.TINT : render.TINT + 3] = 0  # `lay` would keep the sum within a byte at another step
    return tables


@pytest.mark.parametrize("keyed", [0, 255])
def test_shade_and_finish_do_to_flat_paint_what_lay_does(random, pixels, keyed):
    given = plain_layer(pixels(random, 30, 50, 4), SHAPE)
    tables, palette = random_tables(random), pixels(random, 512, 4).astype(np.int16)
    seen = {"guide": pixels(random, *SHAPE, 4), "focus": patchy(random, SHAPE), "cover": given["cover"]}
    other = tables.copy()
    other[[render.CORRECTION, render.DETAIL]] += random.integers(-30, 30, (2, 256), np.int16)
    paint, changes = given["canvas"][2:15, 2:40].copy(), np.zeros(SHAPE, np.uint64)
    shading = {"keyed": np.full(SHAPE, keyed, np.uint8), "tables": tables, "keyed_tables": other, "palette": palette}
    changes = run(skin.shade, paint=paint, halvings=0, **seen, **shading, changes=changes)["changes"]
    result = run(skin.finish, changes=changes, halvings=0, ragged=14, paint=packed(paint), opacity=0 * seen["cover"])
    expected, _ = lay(**given | seen | {"tables": other if keyed else tables, "palette": palette})
    assert_array_equal(unpacked(result["paint"])[..., :TONE], expected[..., :TONE] // 255)
    assert result["opacity"].min() == 255


def test_finish_enlarges_changes_of_half_the_size_and_brushes_their_cover(random, pixels):
    lanes = random.integers(0, 2 * skin.UNCHANGED + 1, (*SHAPE, 4), np.uint16)
    lanes[..., 3], paint = patchy(random, SHAPE), pixels(random, 26, 76, 4)
    changes, opacity = lanes.view(np.uint64).squeeze(axis=2), np.zeros((26, 76), np.uint8)
    result = run(skin.finish, changes=changes, halvings=1, ragged=14, paint=packed(paint), opacity=opacity)
    large = np.floor(cv2.resize(lanes.astype(float), (76, 26)) + 0.5).astype(int)
    cover, stroke = large[..., 3], np.clip((paint[..., LUMA].astype(int) - paint[..., TONE]) * 14, -200, 200)
    assert_allclose(unpacked(result["paint"])[..., :TONE], level(paint + large - skin.UNCHANGED)[..., :TONE])
    assert_array_equal(result["opacity"], cover + (stroke * cover * (255 - cover) >> 16))
