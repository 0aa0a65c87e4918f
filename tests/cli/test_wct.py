"""`--method wct` and `stylecam texture`."""

import shutil

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

from stylecam import stylize
from stylecam.models.wct import BUNDLED
from tests.pictures import difference, terrain


@pytest.fixture(autouse=True)
def pictures(tmp_path):
    PIL.Image.fromarray(terrain(128, 32)).save(tmp_path / "in.png")
    for name, colour in {"red": (200, 30, 30), "blue": (30, 30, 200)}.items():
        PIL.Image.new("RGB", (64, 64), colour).save(tmp_path / f"{name}.png")


def read(name):
    return np.array(PIL.Image.open(name))


def test_a_folder_of_networks_gives_what_the_api_does_with_the_same_ones(stylecam):
    shutil.copytree(BUNDLED, "nets")
    assert stylecam("image in.png --style harvest --method wct --strength 0.6 --model nets -o out.png").status == 0
    assert_array_equal(read("out.png"), stylize("in.png", "harvest", method="wct", strength=0.6))


def test_texture_has_the_size_the_blend_and_the_seed_that_are_asked_for(stylecam):
    assert stylecam("texture --style red.png --style blue.png --blend 1,3 --size 70x45 -o mix.png").status == 0
    assert read("mix.png").shape == (45, 70, 3)
    assert read("mix.png").mean(axis=(0, 1)) == pytest.approx((72, 30, 158), abs=8)
    for seed in (0, 1):
        stylecam(f"texture --style harvest --size 96x96 --passes 1 --levels 3,2,1 --seed {seed} -o {seed}.png")
    assert difference(read("0.png"), read("1.png")) > 10


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("image in.png --method wct --model nowhere", "nowhere: no such folder"),
        ("image in.png --method wct --model .", "encoder1.onnx: no such file"),
        ("video . --method wct --model nowhere", "nowhere: no such folder"),
        ("image in.png --method wct --levels 5,x", "not a list of whole numbers"),
        ("image in.png --method wct --blend 1,1", "a weight for each painting"),
        ("image in.png --method quilt --blend 1", "--blend is for --method wct"),
        ("texture --mask none.png", "none.png: no such file"),
    ],
)
def test_a_fault_is_one_line_and_leaves_no_file(stylecam, tmp_path, line, cause):
    result = stylecam(f"{line} --style red.png -o out{'.mp4' if line.startswith('video') else '.png'}")
    assert (result.status > 0, len(result.said)) == (True, 1)
    assert cause in result.said[0]
    assert not list(tmp_path.glob("out*"))


def test_a_mask_is_not_overwritten(stylecam):
    assert stylecam("image in.png --style red.png --method wct --mask blue.png -o blue.png").status == 1
    assert tuple(read("blue.png")[0, 0]) == (30, 30, 200)
