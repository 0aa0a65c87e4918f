"""The training and export tools, on a small case. They need PyTorch, in an environment of its own."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from stylecam.engine.settings import Settings
from stylecam.methods.wct.method import Wct
from stylecam.methods.wct.settings import WctSettings
from stylecam.models.wct import WctNetworks
from stylecam.perception.stream import Perception
from stylecam.style.builtin import SAMPLE
from tests.pictures import terrain

PYTHON = os.environ.get("STYLECAM_TRAINING_PYTHON")
TOOLS = Path(__file__).parents[2] / "tools" / "training" / "wct"
pytestmark = pytest.mark.skipif(not PYTHON, reason="STYLECAM_TRAINING_PYTHON names no Python with PyTorch")

RANDOM_VGG = """
import sys, torch
from networks import VGG19, Encoder
from safetensors.torch import save_file
layers = zip((0, 2, 5, 7, 10, 12, 14, 16, 19, 21, 23, 25, 28), Encoder(VGG19).convolutions())
save_file({f"features.{n}.{k}": v for n, layer in layers for k, v in layer.state_dict().items()}, sys.argv[1])
"""


def run(*arguments):
    return subprocess.run([PYTHON, *map(str, arguments)], cwd=TOOLS, check=True, capture_output=True, text=True).stdout


def test_decoders_for_a_vgg_19_in_a_folder_are_trained_resumed_exported_and_used(tmp_path, starry):
    (tmp_path / "vgg").mkdir()
    run("-c", RANDOM_VGG, tmp_path / "vgg" / "model.safetensors")
    train = ["train.py", tmp_path, "--pictures", SAMPLE.parent, "--vgg19", tmp_path / "vgg", "--tiles", 2]
    run(*train, "--decoder-steps", 2, 1, 1, 1, 1)
    (tmp_path / "decoder1.pt").unlink()
    assert [line[:22] for line in run(*train, "--decoder-steps", 3, 1, 1, 1, 1).splitlines()] == [
        "decoder1, step 3 of 3:"
    ]
    run("export.py", tmp_path, tmp_path / "onnx")
    assert WctNetworks(tmp_path / "onnx", 1).encode(5, np.zeros((3, 32, 32), np.float32)).shape == (512, 2, 2)
    wct = Wct([starry], Settings(), WctSettings(model=str(tmp_path / "onnx")))
    painted = wct.paint(Perception().see(terrain(96, 64)), (96, 64), 0.6)
    assert painted.shape == (64, 96, 3)
    assert painted.std() > 0
