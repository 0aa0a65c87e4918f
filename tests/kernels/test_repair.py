"""The patch kernels against plain twins, which are their specification."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.arrays import COLUMN, ROW, TONE
from stylecam.kernels import CELL, PATCH, repair
from tests.kernels.running import extremes, noise, rounded, run

USUAL = np.array([[2, 4, 4, 4], [0, 4, 4, 4], [0, 40, 70, 128], [0, 3, 0, 12]], np.int16)
HEAVIEST = np.array([[127, 127, 127, 119], [119, 127, 127, 127], [128] * 4, [0] * 4], np.int16)
CASES = {  # cells, the source's size, its pixels, weights
    "usual": ((7, 10), (37, 45), noise, USUAL),
    "extreme": ((5, 4), (20, 23), extremes, HEAVIEST),
    "one cell": ((1, 1), (PATCH, PATCH), noise, USUAL),
    "one row": ((1, 9), (9, 30), noise, USUAL),
}


def random_bits(seed, row, column, draw):
    h = (seed + row * 0x2C1B3C6D + column * 0x297A2D39 + draw * 0x3D4D51CB) % 2**32
    for shift in (16, 15):
        h = (h ^ h >> shift) * 0x45D9F3B % 2**32
    return (h ^ h >> 16) % 2**31


def patch_at(picture, y, x):
    return picture[y : y + PATCH, x : x + PATCH].astype(int)


def aim(paint, wanted, weights, i, j):
    here, goal = patch_at(paint, i * CELL, j * CELL), patch_at(wanted, i * CELL, j * CELL)
    share, slack = goal[..., :1] * weights[repair.PULL] >> 8, weights[repair.SLACK]
    return here + rounded((goal - here - np.clip(goal - here, -slack, slack)) * share, 7)


def distance(patch, source, place, weights):
    return int(np.sum((patch - patch_at(source, *place)) ** 2 * weights))


def misfit(field, active, source, paint, wanted, weights, out):
    out = out.copy()
    for i, j in np.argwhere(active):
        out[i, j] = distance(aim(paint, wanted, weights, i, j), source, field[i, j], weights[repair.GUIDE])
    return out


def search(field, active, **rest):
    found = field.copy()
    for i, j in np.argwhere(active).tolist():
        if (i + j) % 2 == rest["parity"]:
            found[i, j] = search_cell(i, j, field.astype(int), **rest)
    return found


def search_cell(i, j, field, source, paint, wanted, weights, toll, by_tone, expected, seam, content, draws, seed, **_):
    patch, (*home, insistence) = aim(paint, wanted, weights, i, j), expected[i, j].tolist()

    def continuing(down, across):
        inside = 0 <= i + down < field.shape[0] and 0 <= j + across < field.shape[1]
        return field[i + down, j + across] - (down * CELL, across * CELL) if inside else field[i, j]

    def cost(place):
        seams = sum((place != continuing(*side)).any() for side in repair.NEIGHBOURS[:4])
        stray = min(np.sum((place - home) ** 2), repair.FARTHEST_STRAY)
        return distance(patch, source, place, weights[repair.COST]) + toll[*place] + seam * seams + stray * insistence

    def cheapest(*places):
        return min(np.clip(places, 0, np.subtract(source.shape[:2], PATCH)), key=cost)

    best = cheapest(field[i, j], *(continuing(*each) for each in repair.NEIGHBOURS), *[home] * bool(insistence))
    if distance(patch, source, field[i, j], weights[repair.GUIDE]) < content:
        return best
    dice = (random_bits(seed, i, j, draw) for draw in range(len(repair.NEIGHBOURS) + 2, 1000))
    tone_bin = by_tone[patch[2::3, 2::3, TONE].sum() // 4 * len(by_tone) // 256]
    best = cheapest(best, *(tone_bin[next(dice) % len(tone_bin)] for _ in range(draws)))
    for reach, bits in zip(repair.NEAR_REACHES, dice, strict=False):
        best = cheapest(best, best + (np.array([bits % 2**15, bits >> 16]) * (2 * reach + 1) >> 15) - reach)
    return best


def inherit(coarse, moved, fine, lowest, rightmost, **_):
    cell = np.indices(fine.shape[:2]).transpose(1, 2, 0)
    bits = random_bits(0, cell[..., ROW] // 2, cell[..., COLUMN] // 2, 0)
    parent = np.clip((cell - np.dstack([bits & 1, bits >> 1 & 1])) // 2, 0, np.subtract(moved.shape, 1))
    index = parent[..., ROW], parent[..., COLUMN]
    handed = np.clip(2 * coarse[index] + (cell - 2 * parent) * CELL, 0, (lowest, rightmost))
    return np.where(moved[index][..., None], handed, fine), moved[index]


def vote(field, moved, source, paint, fading, frames):
    total, touched = np.zeros(paint.shape, int), np.zeros(fading.shape, bool)
    for i, j in np.ndindex(moved.shape):
        down, across = (tent(index == 0, index == count - 1) for index, count in zip((i, j), moved.shape, strict=True))
        weighted = np.outer(down, across)[..., None] * patch_at(source, *field[i, j])
        total[i * CELL : i * CELL + PATCH, j * CELL : j * CELL + PATCH] += weighted
        touched[i : i + 2, j : j + 2] |= moved[i, j]
    return np.where(blocks(touched)[..., None], rounded(total, 6), paint), np.where(touched, frames, fading)


def tent(first, last):
    """A patch fades towards its edge, except at the canvas's own, where no other takes over."""
    return ([8] * 4 if first else [1, 3, 5, 7]) + ([8] * 4 if last else [7, 5, 3, 1])


def fade(paint, shown, fading):
    share = np.where(fading, 128 // np.maximum(fading, 1), 0).repeat(CELL, 0).repeat(4 * CELL, 1)
    return shown + rounded((paint.astype(int) - shown) * share, 7), np.maximum(fading, 1) - 1


def blocks(values):
    return values.repeat(CELL, 0).repeat(CELL, 1)


def places(random, shape, source):
    """Patch corners, many of them hard against the source's edges."""
    last = np.subtract(source.shape[:2], PATCH)
    return np.clip(random.integers(-3, last + 4, (*shape, 2)), 0, last).astype(np.int16)


def whole_piece(cells, corner):
    return np.ascontiguousarray(np.indices(cells).transpose(1, 2, 0) * CELL + corner, np.int16)


def sheet(random, cells, size, pixels, weights):
    source, canvas = pixels(random, *size, 4), ((cells[0] + 1) * CELL, (cells[1] + 1) * CELL, 4)
    active = random.random(cells) < 0.8
    paint, wanted = pixels(random, *canvas), pixels(random, *canvas)
    field = places(random, cells, source)
    return {"field": field, "active": active, "source": source, "paint": paint, "wanted": wanted, "weights": weights}


def with_prices(random, given, **changes):
    cells, source = given["active"].shape, given["source"]
    expected = np.dstack([places(random, cells, source) + random.integers(-9, 9), random.choice([0, 50, 2000], cells)])
    return (
        given
        | {
            "toll": random.integers(0, 200_000, np.subtract(source.shape[:2], PATCH - 1), np.int32),
            "by_tone": places(random, (32, 7), source),
            "expected": expected.astype(np.int32),
            "seam": 90_000,
            "content": 0,
            "draws": 5,
            "parity": 0,
            "seed": 1,
        }
        | changes
    )


@pytest.mark.parametrize("case", CASES)
def test_misfit_equals_its_twin(random, case):
    given = sheet(random, *CASES[case])
    given["out"] = np.full(given["active"].shape, -1, np.int32)
    assert_array_equal(run(repair.misfit, **given)["out"], misfit(**given))


def test_the_largest_misfit_does_not_overflow(random):
    given = sheet(random, *CASES["one cell"][:3], HEAVIEST)
    given["source"][:], given["paint"][:], given["wanted"][:] = 0, 255, 255
    assert run(repair.misfit, **given, out=np.zeros((1, 1), np.int32))["out"] == 500 * 255**2 * PATCH**2


@pytest.mark.parametrize(("parity", "draws", "seed"), [(0, 5, 1), (1, 14, 2**32 - 1), (1, 0, 0)])
@pytest.mark.parametrize("case", CASES)
def test_search_equals_its_twin(random, case, parity, draws, seed):
    given = sheet(random, *CASES[case])
    content = int(np.median(misfit(**given, out=np.zeros(given["active"].shape, int))))
    given = with_prices(random, given, parity=parity, draws=draws, seed=seed, content=content)
    assert_array_equal(run(repair.search, **given)["field"], search(**given))


def test_search_keeps_a_cell_where_it_is_when_nothing_is_cheaper(random):
    given = with_prices(random, sheet(random, *CASES["usual"]), seam=0)
    given["source"][:], given["toll"][:], given["expected"][:] = 90, 0, 0
    assert_array_equal(run(repair.search, **given)["field"], given["field"])


def test_search_spreads_one_right_cell_over_the_whole_field(random):
    given = with_prices(random, sheet(random, (7, 10), (60, 60), noise, USUAL), seam=1000)
    truth = whole_piece((7, 10), (11, 6))
    given["paint"][:] = given["wanted"][:] = given["source"][11:43, 6:50]
    given["active"][:], given["toll"][:], given["expected"][:], given["field"][3, 4] = True, 0, 0, truth[3, 4]
    for turn in range(8):
        given = run(repair.search, **given | {"parity": turn % 2})
    assert_array_equal(given["field"], truth)


@pytest.mark.parametrize("cells", [(1, 1), (1, 6), (5, 8)])
def test_inherit_equals_its_twin(random, cells):
    finer = (2 * cells[0] + 1, 2 * cells[1] + 1)
    given = {
        "coarse": places(random, cells, np.empty((20, 25))),
        "moved": random.random(cells) < 0.7,
        "fine": np.full((*finer, 2), 3, np.int16),
        "inherited": random.random(finer) < 0.5,
        "lowest": 28,
        "rightmost": 37,
    }
    result = run(repair.inherit, **given)
    np.testing.assert_equal((result["fine"], result["inherited"]), inherit(**given))


def test_a_whole_piece_is_inherited_whole():
    fine, moved = np.zeros((9, 11, 2), np.int16), np.ones((4, 5), bool)
    repair.inherit(whole_piece((4, 5), (3, 7)), moved, fine, np.zeros((9, 11), bool), 99, 99)
    assert_array_equal(fine, whole_piece((9, 11), (6, 14)))


@pytest.mark.parametrize("share", [0, 0.2, 1])
@pytest.mark.parametrize("case", CASES)
def test_vote_equals_its_twin(random, case, share):
    (rows, columns), made = CASES[case][0], sheet(random, *CASES[case])
    given = {"field": made["field"], "moved": random.random((rows, columns)) < share, "source": made["source"]}
    given |= {"paint": made["paint"], "fading": noise(random, rows + 1, columns + 1), "frames": 8}
    result = run(repair.vote, **given)
    np.testing.assert_equal((result["paint"], result["fading"]), vote(**given))


def test_a_whole_piece_is_painted_exactly_as_it_is_in_the_source(random):
    source, paint = noise(random, 40, 40, 4), np.zeros((20, 24, 4), np.uint8)
    repair.vote(whole_piece((4, 5), (3, 7)), np.ones((4, 5), bool), source, paint, np.zeros((5, 6), np.uint8), 8)
    assert_array_equal(paint, source[3:23, 7:31])


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("shape", [(1, 1), (6, 9)])
def test_fade_equals_its_twin(random, pixels, shape):
    paint, shown = pixels(random, 2, shape[0] * CELL, shape[1] * CELL * 4)
    given = {"paint": paint, "shown": shown, "fading": random.choice(np.uint8([0, 1, 2, 3, 8, 128, 255]), shape)}
    result = run(repair.fade, **given)
    np.testing.assert_equal((result["shown"], result["fading"]), fade(**given))


def test_a_fade_takes_even_steps_and_lands_exactly():
    paint, shown = np.full((CELL, 4 * CELL), 240, np.uint8), np.zeros((CELL, 4 * CELL), np.uint8)
    fading, levels = np.full((1, 1), 8, np.uint8), []
    for _ in range(9):
        repair.fade(paint, shown, fading)
        levels.append(int(shown[0, 0]))
    assert levels[:7] == pytest.approx(range(30, 240, 30), abs=2)
    assert levels[7:] == [240, 240]
