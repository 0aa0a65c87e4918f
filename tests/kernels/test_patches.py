"""The kernels of Split & Match, quilting and texture transfer, each against its NumPy twin."""

from itertools import product

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.kernels.cpu.patches import blend, labels, quilt, search, texture
from stylecam.kernels.cpu.patches.distances import SHELF, SKETCH
from tests.kernels.running import extremes, noise, run

PAINTED = WEIGHT = 3  # the channel after the colours: of a quilt, and of a blend's sums


def cut(picture, corner, rows, columns=None):
    return picture[corner[0] : corner[0] + rows, corner[1] : corner[1] + (columns or rows)].astype(np.int64)


def ints(values):
    return np.array(values, np.int32)


@pytest.mark.parametrize("side", [4, 16])
def test_a_sketch_is_the_means_of_a_patchs_cells(random, side):
    picture, corners = noise(random, 30, 40, 4), ints([[0, 0], [3, 7], [30 - side, 40 - side]])
    done = run(search.sketch, sums=cv2.integral(picture), corners=corners, side=side, out=np.zeros((3, SKETCH), "i2"))
    for corner, sketch in zip(corners, done["out"], strict=True):
        fine, coarse = (cut(picture, corner, side).reshape(n, side // n, n, -1, 4).mean(axis=(1, 3)) for n in (4, 2))
        assert_array_equal(
            sketch, np.floor(np.r_[fine[..., 0].ravel(), 2 * coarse.transpose(2, 0, 1)[1:].ravel()] + 0.5)
        )


def test_a_shortlist_is_the_best_of_each_shelfs_best(random):
    wanted, stored = (random.integers(0, 511, shape).astype("i2") for shape in ((70, SKETCH), (60, SHELF, SKETCH)))
    shelves = stored.reshape(60, SHELF, -1, 2).swapaxes(1, 2)
    chosen = run(search.shortlist, wanted=wanted, shelves=shelves, chosen=np.zeros((70, 6), "i4"))["chosen"]
    costs = np.square(wanted[:, None, None].astype(int) - stored).sum(axis=3)
    best = np.argsort(costs.min(axis=2), kind="stable")[:, :6]
    assert_array_equal(chosen, best * SHELF + np.take_along_axis(costs.argmin(axis=2), best, 1))


@pytest.mark.parametrize(("side", "reach"), [(4, 2), (8, 5), (32, 0)])
def test_descent_takes_each_allowed_step_that_lowers_the_distance(random, side, reach):
    target, source = noise(random, 40, 40, 4), noise(random, 44, 50, 4)
    allowed = np.zeros((44, 50), bool)
    allowed[: 45 - side, : 51 - side] = random.random((45 - side, 51 - side)) < 0.8
    places, starts = ints(random.integers(0, 41 - side, (9, 2))), ints(random.choice(np.argwhere(allowed), (9, 3)))
    done = run(
        search.descend,
        target=target,
        places=places,
        source=source,
        allowed=allowed,
        side=side,
        reach=reach,
        corners=starts,
        costs=np.zeros((9, 3), "i8"),
    )
    for n, k in np.ndindex(9, 3):

        def cost(corner, n=n):
            fits = min(corner) >= 0 and allowed[tuple(np.minimum(corner, (43, 49)))]
            return np.square(cut(target, places[n], side) - cut(source, corner, side)).sum() if fits else np.inf

        at = starts[n, k]
        for halvings, way in product(range(reach.bit_length()), ints([[-1, 0], [1, 0], [0, -1], [0, 1]])):
            at = min(at, at + way * (reach >> halvings), key=cost)
        assert (*done["corners"][n, k], done["costs"][n, k]) == (*at, cost(at))


def test_the_largest_patch_of_black_against_white_does_not_overflow():
    black, corner = np.zeros((256, 256, 4), "u1"), np.zeros((1, 1, 2), "i4")
    costs = np.zeros((1, 1), "i8")
    search.descend(black, corner[0], ~black, np.ones((1, 1), bool), 256, 0, corner, costs)
    assert costs[0, 0] == black.size * 255**2


def test_spaced_corners_are_chosen_cheapest_first(random):
    corners, costs = ints(random.integers(0, 14, (20, 8, 2))), random.integers(0, 999, (20, 8))
    chosen = run(search.space_out, corners=corners, costs=costs, spacing=6, chosen=np.zeros((20, 5), "i8"))["chosen"]
    for own, cost, found in zip(corners, costs, chosen, strict=True):
        kept = []
        for k in np.argsort(cost, kind="stable"):
            if all(np.hypot(*(own[k] - own[other])) >= 6 for other in kept):
                kept.append(k)
        assert list(found) == (kept + kept[:1] * 5)[:5]


def test_disagreement_is_the_rms_distance_within_each_box(random):
    source, offsets = extremes(random, 40, 50, 4), ints(random.integers(0, 20, (3, 4, 2)))
    pairs, boxes = ints([[0, 1], [2, 1], [0, 2]]), ints([[0, 0, 5, 4], [2, 3, 9, 12], [1, 1, 4, 24]])
    done = run(labels.disagreement, source=source, at=offsets, pairs=pairs, boxes=boxes, out=np.zeros((3, 4, 4), "f4"))
    for e, a, b in np.ndindex(3, 4, 4):
        one, other = (cut(source, boxes[e, :2] + at, *boxes[e, 2:]) for at in offsets[pairs[e], [a, b]])
        assert done["out"][e, a, b] == pytest.approx(np.sqrt(np.square(one - other).sum(axis=2).mean()), rel=1e-6)


def test_repetition_falls_with_the_square_of_the_distance(random):
    corners, pairs, reach = ints(random.integers(0, 12, (3, 4, 2))), ints([[0, 1], [2, 0]]), np.float32([8, 5])
    done = run(labels.add_repetition, at=corners, pairs=pairs, reach=reach, weight=3, out=np.ones((2, 4, 4), "f4"))
    apart = np.square(corners[pairs[:, 0], :, None] - corners[pairs[:, 1], None]).sum(axis=3)
    assert_allclose(done["out"], 1 + 3 * np.maximum(0, 1 - apart / reach[:, None, None] ** 2), rtol=1e-5)


def test_beliefs_on_a_loopy_graph_are_passed_forth_and_back(random):
    pairs = ints([[0, 1], [2, 1], [2, 3], [3, 0], [1, 4], [4, 5], [5, 2], [0, 4]])
    data, pairwise = (random.integers(0, 50, shape).astype("f4") for shape in ((7, 4), (8, 4, 4)))
    ends = np.argsort(pairs.ravel(), kind="stable")
    found = run(
        labels.propagate_beliefs,
        data=data,
        pairs=pairs,
        pairwise=pairwise,
        ends=ends,
        starts=np.searchsorted(pairs.ravel()[ends], np.arange(8)),
        sweeps=2,
        labels=np.zeros(7, "i8"),
    )["labels"]
    costs = {(i, j): each for (i, j), each in zip(pairs.tolist(), pairwise, strict=True)}
    costs |= {(j, i): each.T for (i, j), each in costs.items()}
    sent = dict.fromkeys(costs, np.zeros(4))
    forth = sorted(edge for edge in costs if edge[0] < edge[1])
    for i, j in 2 * (forth + sorted(costs.keys() - set(forth), reverse=True)):
        belief = data[i] + sum(sent[k, to] for k, to in costs if to == i and k != j)
        sent[i, j] = (belief[:, None] + costs[i, j]).min(axis=0)
    for i in range(7):
        heard = sum(sent[k, i] if k > i else costs[k, i][found[k]] for k, to in costs if to == i)
        assert found[i] == np.argmin(data[i] + heard)


def test_a_blend_is_the_mean_of_the_patches_weighted_by_their_fades(random):
    source, leaves = noise(random, 60, 60, 4), ints([[0, 0, 32], [0, 32, 16], [32, 0, 8], [32, 8, 8], [64, 32, 16]])
    margins, corners = ints([8, 4, 0, 4, 3]), ints(random.integers(8, 20, (5, 2)))
    shifts = ints(random.integers(-40, 40, (5, 3)))
    done = run(
        blend.blend,
        source=source,
        leaves=leaves,
        margins=margins,
        corners=corners,
        shifts=shifts,
        picture=np.zeros((70, 45, 3), "u1"),
        covered=np.zeros((70, 45), bool),
    )
    sums = np.zeros((100, 100, 4))
    for (top, left, side), margin, corner, shift in zip(leaves, margins, corners, shifts, strict=True):
        span = side + 2 * margin
        depth = np.minimum(np.arange(span), np.arange(span)[::-1])
        fade = ((2 * depth + 1) * 16 // margin).clip(1, 64) if margin else np.full(span, 64)
        patch = np.dstack([cut(source, corner - margin, span)[..., :3] + shift, np.ones((span, span))])
        sums[8 + top - margin :, 8 + left - margin :][:span, :span] += np.outer(fade, fade)[..., None] * patch
    sums = sums[8:78, 8:53]
    assert_array_equal(done["covered"], sums[..., WEIGHT] > 0)
    assert_array_equal(done["picture"], np.floor(sums[..., :3] / sums[..., WEIGHT:].clip(1) + 0.5).clip(0, 255))


def path_through(errors):
    totals = errors.copy()
    for row in reversed(range(len(errors) - 1)):
        below = np.pad(totals[row + 1], 1, "edge")
        totals[row] += np.min([below[:-2], below[1:-1], below[2:]], axis=0)
    path = [totals[0].argmin()]
    for row in totals[1:]:
        low = max(path[-1] - 1, 0)
        path.append(low + row[low : path[-1] + 2].argmin())
    return np.array(path)


def test_the_cut_is_the_cheapest_of_all_paths(random):
    paths = np.array([each for each in product(range(4), repeat=6) if np.abs(np.diff(each)).max() <= 1])
    for errors in random.integers(0, 100, (10, 6, 4)):
        path = np.zeros(6, "i8")
        quilt.cheapest_cut(errors.copy(), 6, 4, path)
        assert np.abs(np.diff(path)).max() <= 1
        assert errors[range(6), path].sum() == errors[range(6), paths].sum(axis=1).min()


def sew(under, patch, width):
    errors = np.square(under[..., :3] - patch).sum(axis=2) * under[..., PAINTED]
    halves = np.full(errors.shape, 2)
    for turn in (lambda a: a, np.fliplr, np.transpose, lambda a: np.fliplr(a.T)) if width else ():
        band = turn(halves)[:, :width]
        band[:] = np.minimum(band, 1 + np.sign(np.arange(width) - path_through(turn(errors)[:, :width])[:, None]))
    new = np.where(under[..., PAINTED], halves, 2)[..., None]
    under[..., :3], under[..., PAINTED] = (new * patch + (2 - new) * under[..., :3] + 1) // 2, 1


@pytest.mark.parametrize(("pad", "smoothness"), [(0, 0.0), (2, 0.7), (3, 3.0)])
def test_quilting_sews_on_the_cheapest_candidate_or_continuation(random, pad, smoothness):
    side, span = 8, 8 + 2 * pad
    target, guide, source = (
        noise(random, 24, 32, 4),
        noise(random, 30, 30, 4),
        noise(random, 30 + 2 * pad, 30 + 2 * pad, 3),
    )
    colours, paint = noise(random, 24, 32, 3), noise(random, 30, 30, 3)
    allowed = np.pad(np.ones((23, 23), bool), (0, 7))
    places, candidates = ints(list(np.ndindex(3, 4))) * side, ints(random.integers(0, 16, (12, 3, 2)))
    canvas = np.zeros((24 + 2 * pad, 32 + 2 * pad, 4), int)
    done = run(
        quilt.quilt,
        target=target,
        target_sums=cv2.integral(colours),
        guide=guide,
        sums=cv2.integral(paint),
        source=source,
        allowed=allowed,
        places=places,
        candidates=candidates,
        side=side,
        pad=pad,
        smoothness=smoothness,
        repetition=9.0,
        levelling=0.5,
        canvas=canvas.astype("u1"),
        laid=np.full((3, 4, 2), -(2**20), "i4"),
    )
    laid, border = {}, np.pad(np.zeros((span - 4 * pad,) * 2, bool), 2 * pad, constant_values=True)
    for place, own in zip(places, candidates, strict=True):
        cell, under, tried = place // side, canvas[place[0] :, place[1] :][:span, :span], []
        ways = [way for way in ints([[0, 1], [1, 0], [1, -1]]) if smoothness and tuple(cell - way) in laid]
        for at in [*own, *(laid[tuple(cell - way)] + way * side for way in ways)]:
            if at.min() >= 0 and at.max() < 23:
                shift = np.rint(0.5 * (cut(colours, place, side) - cut(paint, at, side)).mean(axis=(0, 1)))
                patch = cut(source, at, span) + shift.astype(int)
                seam = np.square(patch - under[..., :3]).sum(axis=2)[::2][(border & (under[..., PAINTED] > 0))[::2]]
                repeats = [1 / np.hypot(*(cell - other)) for other, was in laid.items() if abs(was - at).max() < 4]
                cost = np.sqrt(np.square(cut(target, place, side) - cut(guide, at, side)).sum()) / side
                cost += 9 * max(repeats, default=0) + smoothness * np.sqrt(seam.sum() / max(len(seam), 1))
                tried.append((cost, at, patch.clip(0, 255)))
        _, laid[tuple(cell)], patch = min(tried, key=lambda each: each[0])
        sew(under, patch, 2 * pad)
    assert_array_equal(done["laid"].reshape(-1, 2), list(laid.values()))
    assert_array_equal(done["canvas"], canvas)


@pytest.mark.parametrize("way", [1, -1])
def test_a_scan_gives_each_pixel_its_cheapest_candidate(random, way):
    source, source_means, means, inherited = (noise(random, size) for size in (400, 400, 120, 120))
    charges = np.pad(random.integers(0, 20, (16, 16), "u1"), 2, constant_values=texture.FORBIDDEN).ravel()
    layers = np.pad(np.uint8(random.random((8, 10)) < 0.2), 1, constant_values=texture.OUTSIDE).ravel()
    field, extras = ints(random.choice(np.flatnonzero(charges < 255), (2, 120)))
    extras[::2], holds = -1, random.random(120, "f4")
    down, across = way * np.array([[-1, -1, -1, 0], [-1, 0, 1, -1]])
    steps, source_steps = down * 12 + across, down * 20 + across
    found = run(
        texture.scan,
        source=source,
        source_means=source_means,
        charges=charges,
        means=means,
        layers=layers,
        extras=extras,
        inherited=inherited,
        holds=holds,
        steps=steps,
        source_steps=source_steps,
        weight=3.0,
        field=field,
    )["field"]
    luma = source.astype(int)
    for z in np.flatnonzero(layers != texture.OUTSIDE)[::way]:
        same = layers[z + steps] == layers[z]
        near, reach = field[z + steps[same]], source_steps[same]

        def cost(spot, z=z, near=near, reach=reach):
            gaps = luma[near] - luma[spot + reach]
            shape = np.linalg.norm(gaps - gaps.mean()) / len(gaps) if len(gaps) else 0
            tone = abs(int(means[z]) - int(source_means[spot])) + int(charges[spot])
            return tone + 3 * shape + float(holds[z]) * abs(luma[spot] - inherited[z])

        field[z] = min((q for q in (field[z], *(near - reach), extras[z]) if q >= 0 and charges[q] < 255), key=cost)
    assert_array_equal(found, field)
