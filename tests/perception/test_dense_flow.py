import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.perception.dense_flow import DenseFlow, flow_view
from tests.pictures import grey, shifted, terrain


@pytest.mark.parametrize("kind", ["dis", "deepflow"])
def test_a_shift_is_recovered_both_ways_and_what_comes_into_view_is_occluded(kind):
    before = grey(terrain(256, 192))
    views = flow_view(shifted(before, 7, -2.5)), flow_view(before)
    link = DenseFlow(kind).link(*views)
    assert_allclose(np.median(link.trace().at((256, 192)), axis=(0, 1)), (-7, 2.5), atol=0.1)
    assert_allclose(np.median(link.reversed().trace().at((256, 192)), axis=(0, 1)), (7, -2.5), atol=0.1)
    lost = link.judged(*views).reliability == 0
    assert lost[:, :2].all()
    assert lost[5:-5, 10:-5].mean() < 0.01


def test_flow_and_occlusions_agree_with_sintels_truth(media):
    folder = media / "flow/easy"
    first, second, hidden = (cv2.imread(str(folder / f"{name}.png"), 0) for name in ("first", "second", "occluded"))
    link = DenseFlow("dis").link(flow_view(first), flow_view(second))
    errors = np.linalg.norm(link.trace().at(first.shape[::-1]) - cv2.readOpticalFlow(str(folder / "truth.flo")), axis=2)
    assert np.median(errors[hidden == 0]) < 0.5
    lost = link.judged(flow_view(first), flow_view(second)).reliability == 0
    lost = cv2.resize(lost.view(np.uint8), first.shape[::-1], interpolation=cv2.INTER_NEAREST)
    assert lost[hidden > 0].mean() > 5 * lost[hidden == 0].mean()
