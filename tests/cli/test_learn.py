"""`stylecam learn`, from pairs to a network that paints."""

import signal
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import onnx
import pytest

from stylecam import stylize
from stylecam.media.images import read_image
from stylecam.offline.learning import job, proofs
from tests.offline.dataset.folders import save
from tests.pictures import difference, terrain

LEARN = "learn pairs -o look.onnx --device cpu"
needs_pytorch = pytest.mark.skipif(not find_spec("torch"), reason="needs the learn extra: `python start.py --test`")


def toned(picture):
    """The colour map that is learned: blue shadows and yellow lights."""
    return np.clip(picture[..., 1:2] * np.array([1.2, 0.9, -0.7]) + [0, 20, 220], 0, 255).astype(np.uint8)


@pytest.fixture(autouse=True)
def _pairs(stylecam, monkeypatch):
    """Crops are small, and the run is on one thread, since other tests have the other cores."""
    monkeypatch.setenv("STYLECAM_THREADS", "1")
    monkeypatch.setattr("stylecam.offline.learning.settings.CPU_BATCH", (3, 64))
    for seed, name in enumerate(("train/1.png", "train/2.png", "val/3.png")):
        save(Path("pairs", name), np.hstack([terrain(96, 80, seed), toned(terrain(96, 80, seed))]))


def steps_learned():
    with np.load("look.learning.npz") as stored:
        return stored["steps"]


def is_int8():
    return onnx.TensorProto.INT8 in {each.data_type for each in onnx.load("look.onnx").graph.initializer}


@needs_pytorch
def test_it_learns_a_colour_map_across_an_interruption_and_paints_another_picture(stylecam, monkeypatch):
    def interrupted(checkpoint, done):
        if done.steps == 20:
            signal.raise_signal(signal.SIGINT)
        return share(checkpoint, done)

    share = job.LearningJob._share
    with monkeypatch.context() as patch:
        patch.setattr(job.LearningJob, "_share", interrupted)
        patch.setattr(job, "_LOOKS_THE_SAME", 99)
        stopped = stylecam(f"{LEARN} --steps 80")
    assert (stopped.status, steps_learned(), is_int8()) == (130, 20, False)
    assert "the same command goes on" in stopped.said[-1]

    finished = stylecam(f"{LEARN} --steps 80")
    assert (finished.status, steps_learned(), is_int8()) == (0, 80, True)
    assert "going on from step 20" in finished.said[0]
    unseen = terrain(120, 90, 7)
    assert proofs.decibels([stylize(unseen, method="network", model="look.onnx")], [toned(unseen)]) > 22
    sheet = read_image("look.sheet.jpg")
    assert difference(sheet[:, :96], terrain(96, 80, 2)) < 4
    assert difference(sheet[:, -96:], toned(terrain(96, 80, 2))) < 15


@needs_pytorch
def test_it_stops_at_its_minutes_and_never_learns_over_another_look(stylecam):
    save(Path("pairs/train/2.png"), np.hstack([terrain(96, 80, 1), terrain(96, 80, 5)]))  # no colour map, so a critic
    assert stylecam(f"{LEARN} --minutes 0.01").status == 0
    kept = Path("look.learning.npz").read_bytes()
    assert "nothing more was learned" in stylecam(f"{LEARN} --minutes 0.01").said[-1]
    assert ["was learned from other pairs" in line for line in stylecam(f"{LEARN} --reverse").said] == [True]
    assert Path("look.learning.npz").read_bytes() == kept
    Path("look.learning.npz").write_bytes(kept[:999])
    assert ["look.learning.npz: is damaged" in line for line in stylecam(LEARN).said] == [True]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("learn none -o look.onnx", "none: no such folder"),
        ("learn pairs -o look.pt", "must end in .onnx"),
        ("learn pairs -o none/look.onnx", "there is no folder none"),
        (f"{LEARN} --minutes nan", "minutes must be a number from 0.01"),
        (f"{LEARN} --minutes 1 --steps 1", "give either minutes or steps"),
        (f"{LEARN} --style ink", "has one style only"),
        (LEARN, "needs stylecam's learn extra"),
    ],
)
def test_a_mistake_is_one_line_and_no_file(stylecam, monkeypatch, line, message):
    monkeypatch.setattr(job, "find_spec", lambda name: None)
    result = stylecam(line)
    assert (result.status, [message in each for each in result.said]) == (1, [True])
    assert not list(Path().glob("look*"))


@needs_pytorch
def test_insisting_on_a_gpu_that_is_not_there_is_one_line(stylecam, monkeypatch):
    monkeypatch.setattr("torch.version.cuda", None)
    assert stylecam("learn pairs -o look.onnx --device cuda").said == [
        "stylecam: cannot use the GPU: this PyTorch has no CUDA support; see docs/learn.md"
    ]
