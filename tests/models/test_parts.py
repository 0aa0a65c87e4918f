"""The parts network's file."""

import numpy as np
import pytest

from stylecam import StylecamError, stylize
from stylecam.models import parts
from stylecam.models.wct import BUNDLED
from tests.pictures import portrait


def test_it_is_small_and_gives_six_beliefs_for_a_picture_of_any_shape():
    assert parts.PATH.stat().st_size < 15e6
    for shape in ((1, 1), (3, 900), (300, 200)):
        beliefs = parts.part_beliefs(np.full((*shape, 3), 90, np.uint8))
        assert beliefs.shape[2] == 6
        assert beliefs.sum(axis=2) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "cannot be read"), (parts.PATH, "is damaged"), (BUNDLED / "encoder1.onnx", "is not the parts network")],
    ids=["missing", "cut short", "another"],
)
def test_a_bad_file_is_one_line_that_names_it(tmp_path, monkeypatch, starry, content, cause):
    if content:
        (tmp_path / "parts.onnx").write_bytes(content.read_bytes()[:1_000_000])
    monkeypatch.setattr(parts, "PATH", tmp_path / "parts.onnx")
    with pytest.raises(StylecamError, match=f"parts.onnx: {cause}[^\n]*install stylecam again$"):
        stylize(portrait(), starry)
