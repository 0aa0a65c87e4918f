"""The methods for stills, from end to end on the GPU. Given the same guides, they give the CPU's pixels."""

import numpy as np
import pytest

from stylecam.methods.synthesis import Guide, SynthesisSettings, synthesize
from stylecam.perception.stream import Perception
from tests.methods.patches.running import covered
from tests.pictures import terrain

SOURCE, TARGET = terrain(44, 40), terrain(48, 30, seed=1)


def synthesized(evenness, **masks):
    emphasis = np.linspace(0, 2, 30 * 48).reshape(30, 48) if masks else None
    settings = SynthesisSettings(evenness=evenness, iterations=2, search_iterations=2, extra_pass=bool(masks))
    result = synthesize(SOURCE[..., ::-1], [Guide(SOURCE, TARGET, 2, emphasis)], settings, **masks)
    return result.image, result.field


@pytest.mark.parametrize("evenness", ["uniformity", "budget"])
@pytest.mark.parametrize("masked", [False, True])
def test_guided_synthesis(either, on_gpu, told, evenness, masked):
    masks = {"source_mask": SOURCE[..., 1] > 70, "target_mask": TARGET[..., 1] > 110, "start": np.ones((30, 48, 2))}
    masks = masks if masked else {}
    with on_gpu():
        result = synthesized(evenness, **masks)
    np.testing.assert_equal(result, synthesized(evenness, **masks))
    assert told == []


def test_synthesis_sends_its_stacks_up_once_and_is_done_again_if_the_gpu_is_lost(card, on_gpu, told):
    with on_gpu():
        expected = synthesized("uniformity")
        card.reset_counts()
        synthesized("uniformity")
        assert card.launches["propose"] > 8
        assert card.uploads.count(2 * SOURCE.nbytes) == card.uploads.count(2 * TARGET.nbytes) == 1
        card.waits_left = card.waits // 2
        np.testing.assert_equal(synthesized("uniformity"), expected)
    assert len(told) == 1


def test_split_and_match(either, on_gpu, told, starry):
    scene = Perception().see(terrain(256, 48))

    def paint():
        return covered(scene, starry, "split-match")

    with on_gpu() as gpu:
        result = paint()
    np.testing.assert_array_equal(result, paint())
    assert {"browse", "pass_messages", "spread_patches"} <= {entry.name for entry in gpu.card._functions}
    assert told == []
