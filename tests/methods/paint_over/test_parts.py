import numpy as np
import pytest

from stylecam.arrays import pixel_grid
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.judging import overstretched
from stylecam.methods.paint_over.pieces import pieces_for
from stylecam.methods.paint_over.registration import affine_of


def test_a_flat_target_is_covered_by_a_few_large_pieces_of_what_may_be_lent():
    source, lends = np.full((80, 120, 3), 100, np.float32), np.broadcast_to(np.arange(120) >= 50, (80, 120))
    places = pieces_for(source, source[:48, :48], lends, pixel_grid((48, 48))).astype(int)
    assert lends[places[..., 1], places[..., 0]].all()
    assert len(np.unique((places - pixel_grid((48, 48))).reshape(-1, 2), axis=0)) <= 2


def test_the_cameras_move_is_told_from_that_of_something_in_front_of_it():
    grid = Grid((640, 360), (320, 180))
    flow = np.zeros_like(grid.places) + np.float32([3, -1])
    flow[30:60, 20:60] = 25
    matrix = affine_of(grid, flow, np.ones(flow.shape[:2], np.float32))
    assert matrix @ (320, 180, 1) == pytest.approx((3, -1), abs=0.1)


@pytest.mark.parametrize(
    ("matrix", "is_drawn_out"), [([[0.3, 0], [0, 1]], True), ([[0, -1], [1, 0]], False), ([[2, 0], [0, 1]], False)]
)
def test_paint_is_overstretched_by_being_drawn_out_and_not_by_a_turn_or_a_squeeze(matrix, is_drawn_out):
    grid = Grid((640, 360), (320, 180))
    shift = (grid.places @ (np.array(matrix) - np.eye(2)).T).astype(np.float32)
    assert overstretched(grid, shift)[90, 160] == 255 * is_drawn_out
