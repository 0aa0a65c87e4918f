"""Moving least squares, and pins, against plain twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.arrays import X, Y, pixel_grid
from stylecam.kernels import NODE, bend
from tests.kernels.running import run


def deform(point, handles, goals):
    """The value at `point` of the affine map that best fits the displacements of the handles near it."""
    offsets = handles - point
    weights = 1 / (np.sum(offsets**2, axis=1) + 1e-4) ** 2
    weights /= weights.sum()
    stiffness = 1e-4 + 0.02 * np.sum((weights @ offsets) ** 2)
    terms = np.column_stack([np.ones(len(handles)), offsets])
    normal = terms.T * weights @ terms + np.diag([0, stiffness, stiffness])
    return point + np.linalg.solve(normal, terms.T * weights @ (goals - handles))[0]


def deformed(points, handles, goals):
    points, handles, goals = (each.astype(np.float32) for each in (points, handles, goals))
    given = {"xs": points[..., X], "ys": points[..., Y], "handles": handles, "goals": goals}
    return run(bend.deform, **given, out=np.zeros_like(points))["out"]


@pytest.mark.parametrize("reach", [0.5, 30])
@pytest.mark.parametrize(("shape", "count"), [((1, 1), 1), ((3, 5), 2), ((7, 37), 80)])
def test_deform_equals_its_twin(random, shape, count, reach):
    points, handles = random.uniform(-reach, reach, (*shape, 2)), random.uniform(-0.5, 0.5, (count, 2))
    goals = handles + random.normal(0, 0.05, handles.shape)
    assert_allclose(deformed(points, handles, goals), np.apply_along_axis(deform, 2, points, handles, goals), atol=1e-4)


def test_each_handle_lands_on_its_goal(random):
    handles = np.indices((5, 5)).reshape(2, -1).T / 5
    goals = handles + random.normal(0, 0.05, handles.shape)
    assert_allclose(deformed(handles[None], handles, goals)[0], goals, atol=1e-4)


def test_a_shift_of_all_handles_shifts_every_point(random):
    points, handles = random.uniform(-5, 5, (4, 20, 2)), random.uniform(-0.5, 0.5, (30, 2))
    shift = np.array([0.3, -0.2])
    assert_allclose(deformed(points, handles, handles + shift), points + shift, atol=1e-4)


def pin(points, pulls, reach, places):
    squared = np.sum((NODE * pixel_grid(places.shape[1::-1])[:, :, None] - points) ** 2, axis=3) / reach**2
    weights = np.maximum(0, (squared + bend.PIN_SOFTENING) ** -2 - (bend.PIN_RANGE**2 + bend.PIN_SOFTENING) ** -2)
    return places + 32 * weights @ pulls / (1 + weights.sum(axis=2, keepdims=True))


@pytest.mark.parametrize("middle", [(90, 60), (0, 130), (-500, 60), (90, 900)])
@pytest.mark.parametrize(("count", "reach"), [(1, 3), (20, 9)])
def test_pin_equals_its_twin(random, count, reach, middle):
    points, pulls = (random.normal(*each, (count, 2)).astype(np.float32) for each in ((middle, 15), (0, 5)))
    given = {"points": points, "pulls": pulls, "reach": reach, "places": random.integers(0, 999, (17, 23, 2), "i4")}
    assert_allclose(run(bend.pin, **given)["places"], pin(**given), atol=0.51)
