"""`stylecam synth`."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

from stylecam.methods.synthesis import Guide, SynthesisSettings, synthesize
from tests.pictures import terrain

PAINT, SOURCE, TARGET = terrain(64, 48), terrain(64, 48, seed=1), terrain(56, 52, seed=2)
GREYS = SOURCE[::-1, :, 1], TARGET[::-1, :, 1]
LEFT_OF_SOURCE, LEFT_OF_TARGET = (np.indices(each.shape[:2])[1] < 30 for each in (SOURCE, TARGET))
FILES = {
    "paint": PAINT,
    "s": SOURCE,
    "t": TARGET,
    "grey_s": GREYS[0],
    "grey_t": np.dstack([GREYS[1]] * 3),
    "left_s": LEFT_OF_SOURCE,
    "left_t": LEFT_OF_TARGET,
    "black": SOURCE * 0,
    "tiny": PAINT[:4, :4],
    "clear_t": np.dstack([GREYS[1], TARGET[..., 0]]),
}
USUAL = "-style paint.png -guide s.png t.png"


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, picture in FILES.items():
        PIL.Image.fromarray(picture).save(tmp_path / f"{name}.png")


@pytest.fixture
def synth(stylecam):
    def run(line, output="output.png"):
        result = stylecam(f"synth {line}")
        assert (result.status, result.said) == (0, [])
        return np.array(PIL.Image.open(output))

    return run


def expected(guides=None, source_mask=None, **chosen):
    guides = guides or [Guide(SOURCE, TARGET)]
    return synthesize(PAINT, guides, SynthesisSettings(**chosen), source_mask=source_mask).image


@pytest.mark.parametrize(
    ("flags", "chosen"),
    [
        ("-uniformity 20000", {"uniformity": 20000}),
        ("-patchsize 7", {"patch_size": 7}),
        ("-pyramidlevels 1", {"levels": 1}),
        ("-searchvoteiters 0", {"iterations": 0}),
        ("-patchmatchiters 1", {"search_iterations": 1}),
        ("-stopthreshold 40", {"stop_threshold": 40}),
        ("-extrapass3x3", {"extra_pass": True}),
        ("-style paint.png -weight 0.25", {"style_weight": 0.25}),
        ("--evenness budget", {"evenness": "budget"}),
        ("--seed 5", {"seed": 5}),
        ("--source-mask left_s.png", {"source_mask": LEFT_OF_SOURCE}),
        ("--emphasis left_t.png", {"guides": [Guide(SOURCE, TARGET, 1, LEFT_OF_TARGET * 1.0)]}),
    ],
)
def test_each_flag_has_its_effect(synth, flags, chosen):
    image = synth(f"{USUAL} {flags}")
    np.testing.assert_equal(image, expected(**chosen))
    assert (image != expected()).any()


def test_the_defaults_may_be_spelled_out(synth):
    flags = "-weight 1 -uniformity 3500 -patchsize 5 -pyramidlevels 99 -searchvoteiters 6 -patchmatchiters 4"
    np.testing.assert_equal(synth(f"{USUAL} {flags} -stopthreshold 5 -backend cpu -output o.png", "o.png"), expected())


def test_a_weight_goes_to_the_picture_before_it_and_the_rest_share_one(synth):
    image = synth("-guide s.png t.png -guide grey_s.png grey_t.png -patchsize 5 -weight 3 -style paint.png -weight 2")
    np.testing.assert_equal(image, expected([Guide(SOURCE, TARGET, 0.5), Guide(*GREYS, 3)], style_weight=2))


def test_the_two_pictures_of_a_guide_get_each_others_channels(synth):
    guide = Guide(np.dstack([SOURCE, np.full_like(GREYS[0], 255)]), FILES["clear_t"][..., [0, 0, 0, 1]])
    np.testing.assert_equal(synth("-style paint.png -guide s.png clear_t.png"), expected([guide]))


@pytest.mark.parametrize("channels", [0, [0, 1], [0, 1, 2], [0, 1, 2, 0]])
def test_grey_colour_and_alpha_come_back_as_they_went_in(synth, channels):
    PIL.Image.fromarray(PAINT[..., channels]).save("own.png")
    np.testing.assert_equal(synth("-style own.png -guide s.png s.png -weight 50"), PAINT[..., channels])


def test_outside_the_target_mask_the_result_is_clear(synth):
    np.testing.assert_equal(synth(f"{USUAL} --target-mask left_t.png")[..., 3], 255 * LEFT_OF_TARGET)


def test_a_grey_result_goes_on_white_where_the_format_is_opaque(synth):
    image = synth("-style grey_s.png -guide s.png t.png --target-mask left_t.png -output o.bmp", "o.bmp")
    assert (image[~LEFT_OF_TARGET] == 255).all()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("-style paint.png -guide t.png t.png", "t.png is 56x52 but paint.png is 64x48"),
        (f"{USUAL} -guide s.png grey_s.png", "grey_s.png is 64x48 but t.png is 56x52"),
        (f"{USUAL} --target-mask left_s.png", "left_s.png is 64x48 but t.png is 56x52"),
        (f"{USUAL} -patchsize 4", "patch size must be odd"),
        ("-style tiny.png -guide tiny.png t.png", "tiny.png is 4x4, smaller than one patch of 5x5"),
        (f"{USUAL} -weight -1", "weight must be a number from 0"),
        (f"-weight 1 {USUAL}", "-weight must follow"),
        (f"--emphasis t.png {USUAL}", "--emphasis must follow"),
        (f"{USUAL} --evenness budget -uniformity 9", "no effect"),
        (f"{USUAL} --source-mask black.png", "black.png: the mask has no white"),
        (f"{USUAL} -output t.png", "is also an input"),
        (f"{USUAL} -sharpen", "-sharpen"),
        ("-style paint.png -guide s.png gone.png", "gone.png: no such file"),
        ("-style paint.png", "-guide"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(stylecam, line, words):
    result = stylecam(f"synth {line}")
    assert result.status in (1, 2)
    assert len(result.said) == 1
    assert words in result.said[0]
    assert not Path("output.png").exists()


def test_mediapipe_is_not_imported(tmp_path):
    words = [str(tmp_path / word) if "." in word else word for word in f"synth {USUAL} -output o.png".split()]
    code = f"import sys; from stylecam.cli.commands import run; print(run({words}), 'mediapipe' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).split() == [
        b"0",
        b"False",
    ]
