"""A network's look on the GPU."""

from stylecam import stylize
from tests.methods.network.models import learned
from tests.pictures import difference, terrain


def test_it_paints_as_on_the_cpu(either, tmp_path):
    options = {"method": "network", "model": learned(tmp_path / "look.onnx", gain=-4)}
    assert difference(*(stylize(terrain(96, 64), device=each, **options) for each in ("cuda", "cpu"))) < 0.5


def test_the_card_does_the_work_only_if_it_is_asked_to(card, tmp_path):
    options = {"method": "network", "model": learned(tmp_path / "look.onnx")}
    stylize(terrain(96, 64), device="cpu", **options)
    assert not card.launches["network"]
    stylize(terrain(96, 64), device="cuda", **options)
    assert card.launches["network"]
