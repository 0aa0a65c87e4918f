"""The kernels of guided synthesis against their NumPy twins."""

import re
from itertools import product

import numpy as np
import pytest

from stylecam.arrays import COLUMN, ROW
from stylecam.kernels.cpu.synthesis import claim, pyramid, search, vote
from stylecam.kernels.cpu.synthesis.search import FORBIDDEN, MOST_DRAWS, PHASES
from stylecam.kernels.cpu.vectors import stacks
from stylecam.methods.synthesis.lattice import Lattice
from tests.kernels.running import extremes, noise, run
from tests.kernels.test_vectors import ARM, TARGETS, X86, assembly_for, portable_code

SOURCE, TARGET = (24, 31), (62, 22)
SHAPES = [(3, 4), (5, 10), (5, 16), (7, 33)]  # patch size and channels: rows of less than one load, whole loads, more


def random_bits(seed, row, column, draw):
    h = (seed + row * 0x2C1B3C6D + column * 0x297A2D39 + draw * 0x3D4D51CB) % 2**32
    for shift in (16, 15):
        h = (h ^ h >> shift) * 0x45D9F3B % 2**32
    return (h ^ h >> 16) % 2**31


def patch(picture, y, x, size):
    return picture[y : y + size, x : x + size].astype(int)


def distance(target, weights, top, left, source, y, x, size):
    gap = patch(target, top, left, size) - patch(source, y, x, size)
    return int((gap * (gap * patch(weights, top, left, size) // stacks.UNIT_WEIGHT)).sum())


def random_step(bits, reach):
    return bits % 2**15 * (2 * reach + 1) // 2**15 - reach


def shared_area(first, second, size):
    return np.maximum(size - np.abs(np.subtract(first, second)), 0).prod(-1)


def visits(marked, phase, direction):
    """Each marked cell of a phase in turn, with the cells behind it in its row and in its column."""
    rows, columns = marked.shape
    for i, j in product(range(phase, rows, PHASES), range(columns)[::direction]):
        if marked[i, j]:
            yield (i, j), [(i, np.clip(j - direction, 0, columns - 1)), (np.clip(i - direction, 0, rows - 1), j)]


def plain_sweep(
    field,
    active,
    tops,
    lefts,
    source,
    target,
    weights,
    size,
    usage,
    free,
    charge,
    hints,
    distances,
    gains,
    per_draw,
    octaves,
    phase,
    direction,
    seed,
):
    for (i, j), behind in visits(active, phase, direction):
        own = field[i, j].copy()
        places = [own, *(field[k, m] + (tops[i] - tops[k], lefts[j] - lefts[m]) for k, m in behind)]
        places += [hints[i, j]] if len(hints) else []
        for draw in range(min(1 + distances[i, j] // per_draw, MOST_DRAWS)):
            bits = random_bits(seed, i, j, draw)
            reach = 2 ** (bits * 0x9E3779B1 % 2**32 * octaves // 2**32)
            places.append(np.add(own, (random_step(bits, reach), random_step(bits >> 16, reach))))
        places = [tuple(each) for each in np.clip(places, 0, np.subtract(usage.shape, 1))]
        places = [each for each in places if usage[each] < FORBIDDEN]
        found = [distance(target, weights, tops[i], lefts[j], source, *each, size) for each in places]
        tolls = [max(usage[each] - shared_area(each, own, size) - free, 0) * charge // 256 for each in places]
        costs = np.add(found, tolls)
        best = costs.argmin()
        field[i, j], distances[i, j], gains[i, j] = places[best], found[best], costs[0] - costs[best]


def plain_claim(
    claims,
    errors,
    claimants,
    ys,
    xs,
    vacant,
    vacancies,
    tops,
    lefts,
    source,
    target,
    weights,
    size,
    phase,
    direction,
    seed,
):
    def nearest(i, j, cells):
        cells = [tuple(each) for each in np.clip(cells, 0, np.subtract(vacant.shape, 1))]
        cells = [each for each in cells if vacant[each]]
        found = [distance(target, weights, tops[k], lefts[m], source, ys[i], xs[j], size) for k, m in cells]
        return cells[np.argmin(found)], min(found)

    for (i, j), behind in visits(claimants, phase, direction):
        anywhere = divmod(vacancies[random_bits(seed, i, j, 3) * len(vacancies) // 2**31], len(lefts))
        best, error = nearest(i, j, [claims[i, j], *(claims[k, m] + (i - k, j - m) for k, m in behind), anywhere])
        for draw, reach in enumerate(claim.REACHES, 4):
            bits = random_bits(seed, i, j, draw)
            best, error = nearest(
                i, j, [best, np.add(best, (random_step(bits, reach), random_step(bits >> 16, reach)))]
            )
        claims[i, j], errors[i, j] = best, error


def scene(random, size, depth, fill=noise):
    lattice = Lattice(TARGET, size, size // 2)
    field = random.integers(0, np.subtract(SOURCE, size - 1), (*lattice.shape, 2), np.int32)
    weights = random.integers(0, min(2**15, 2**39 // (255 * size) ** 2 // depth), (*TARGET, depth), np.int16)
    pictures = {"source": fill(random, *SOURCE, depth), "target": fill(random, *TARGET, depth), "weights": weights}
    return lattice, field, pictures


@pytest.mark.parametrize(("size", "depth"), SHAPES)
@pytest.mark.parametrize(("fill", "direction", "phase"), [(noise, 1, 0), (extremes, -1, 3)])
def test_a_sweep_takes_the_cheapest_candidate(random, size, depth, fill, direction, phase):
    lattice, field, pictures = scene(random, size, depth, fill)
    usage = random.integers(0, 600, np.subtract(SOURCE, size - 1), np.int32)
    usage[random.random(usage.shape) < 0.2] = FORBIDDEN
    usage[field[..., ROW], field[..., COLUMN]] %= FORBIDDEN
    arguments = {
        "field": field,
        "active": random.random(lattice.shape) < 0.8,
        "tops": lattice.tops,
        "lefts": lattice.lefts,
        **pictures,
        "size": size,
        "usage": usage,
        "free": 144,
        "charge": 2**22,
        "hints": random.integers(-5, 40, field.shape if phase else (0, 0, 2), np.int32),
        "distances": random.integers(0, 400, lattice.shape, np.int32),
        "gains": np.zeros(lattice.shape, np.int32),
        "per_draw": 10,
        "octaves": 5,
        "phase": phase,
        "direction": direction,
        "seed": 2**32 - 1,
    }
    result = run(search.sweep, **arguments)
    plain_sweep(**arguments)
    assert result["gains"].any()
    np.testing.assert_equal(result, arguments)


@pytest.mark.parametrize(("size", "depth"), SHAPES)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_source_patch_claims_its_nearest_vacant_candidate(random, size, depth, direction):
    lattice, _, pictures = scene(random, size, depth)
    patches, vacant = Lattice(SOURCE, size, size // 2), random.random(lattice.shape) < 0.6
    arguments = {
        "claims": random.integers(0, lattice.shape, (*patches.shape, 2), np.int32),
        "errors": np.zeros(patches.shape, np.int32),
        "claimants": random.random(patches.shape) < 0.8,
        "ys": patches.tops,
        "xs": patches.lefts,
        "vacant": vacant,
        "vacancies": np.flatnonzero(vacant),
        "tops": lattice.tops,
        "lefts": lattice.lefts,
        **pictures,
        "size": size,
        "phase": 0,
        "direction": direction,
        "seed": 7,
    }
    result = run(claim.claim, **arguments)
    plain_claim(**arguments)
    np.testing.assert_equal(result, arguments)


@pytest.mark.parametrize("size", [3, 5, 9])
def test_usage_is_the_area_shared_with_the_live_cells_as_they_move(random, size):
    allowed = random.random(np.subtract(SOURCE, size - 1)) < 0.8
    counts, stamps, usage = search.new_usage(allowed, size)
    live, counted = random.random((11, 6)) < 0.7, np.full((11, 6, 2), -1, np.int32)
    for _ in range(2):
        field = random.integers(0, allowed.shape, counted.shape, np.int32)
        for phase in range(PHASES):
            search.tally(field, counted, live, counts, *stamps, phase)
        places = np.moveaxis(np.indices(allowed.shape), 0, 2)
        np.testing.assert_equal(
            usage, sum(shared_area(places, each, size) for each in field[live]) + FORBIDDEN * ~allowed
        )


@pytest.mark.parametrize(("size", "depth", "channels"), [(3, 4, 4), (5, 4, 1), (5, 10, 3), (7, 5, 2)])
@pytest.mark.parametrize("fill", [noise, extremes])
def test_a_vote_is_the_weighted_mean_of_the_live_patches(random, size, depth, channels, fill):
    lattice, field, pictures = scene(random, size, depth, fill)
    source, target, live = pictures["source"], pictures["target"], random.random(lattice.shape) < 0.5
    shares = lattice.shares()[..., None]
    sums, counts = np.zeros(target.shape, int), np.zeros(target.shape, int)
    for i, j in np.argwhere(live):
        under = np.s_[lattice.tops[i] : lattice.tops[i] + size, lattice.lefts[j] : lattice.lefts[j] + size]
        sums[under] += patch(source, *field[i, j], size) * shares
        counts[(*under, slice(channels))] += shares
    expected = np.where(counts > 0, np.floor(sums / counts.clip(1) + 0.5), target)
    result = run(
        vote.vote,
        field=field,
        live=live,
        tops=lattice.tops,
        lefts=lattice.lefts,
        source=source,
        shares=shares.repeat(8, 2),
        channels=channels,
        target=target,
        change=noise(random, *TARGET),
    )
    np.testing.assert_equal(result["target"], expected)
    np.testing.assert_equal(result["change"], np.abs(expected - target).max(2))


def test_the_shares_on_one_pixel_never_overflow_a_vote():
    for size in range(3, 100, 2):
        for stride in (size // 2, max(1, size // 4)):
            for side in range(3 * size, 3 * size + stride):
                lattice, totals = Lattice((side, side), size, stride), np.zeros(side)
                profile = np.sqrt(lattice.shares().diagonal())
                for left in lattice.lefts:
                    totals[left : left + size] += profile
                assert 1 <= totals.min() <= totals.max() ** 2 <= 257


def test_interleaving_fills_its_own_channels_only(random):
    picture, stack = noise(random, 9, 7, 3), noise(random, 9, 7, 6)
    result = run(pyramid.interleave, picture=picture, stack=stack, start=2)
    stack[..., 2:5] = picture
    np.testing.assert_equal(result["stack"], stack)


@pytest.mark.parametrize("shape", [(12, 8), (11, 7)])
def test_halving_averages_blocks(random, shape):
    fine = noise(random, *shape, 5)
    blocks = np.pad(fine, [(0, shape[0] % 2), (0, shape[1] % 2), (0, 0)], "edge").reshape(6, 2, 4, 2, 5)
    result = run(pyramid.halve, fine=fine, coarse=noise(random, 6, 4, 5))
    np.testing.assert_equal(result["coarse"], (blocks.sum((1, 3)) + 2) // 4)


def test_the_distance_and_the_vote_lower_to_vector_instructions_everywhere():
    def caller(target, weights, source, votes, shares, y, x):
        size = len(shares)
        stacks.prefetch(source, y, x)
        stacks.add_vote(votes, x, source, y, x, shares, y, x)
        change = stacks.store_mean(target, y, x, size, votes)
        return stacks.stack_distance(target, weights, y, x, source, x, y, size, change)

    code = portable_code(caller, "(u1[:,:,::1], i2[:,:,:], u1[:,:,::1], u2[:,::1], u2[:,:,::1], i8, i8)")
    for target in TARGETS:
        assembly = assembly_for(target, code)
        wanted = [ARM["dot"], r"fdiv(\.4s|\s+v\d+\.4s)"] if target == "neon" else [X86["dot"], "pmulhw", "divps"]
        assert all(re.search(each, assembly) for each in wanted), target
