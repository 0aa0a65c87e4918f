"""Moving least squares, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.arrays import X, Y
from stylecam.kernels import bend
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
