"""Trains the network that finds lettering in a painting. It goes on from its checkpoint.

    python tools/training/lettering/train.py PICTURES FONTS WORK -o stylecam/models/lettering.onnx

It runs in the environment of tools/training/parts/requirements.txt. Fonts named "ipa..." set the Japanese.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import cv2
import numpy as np
import onnx
import torch
from samples import SIDE, sample
from torch import nn

FORMAT = "1"
STRIDE, BATCH, RATE, CHECKPOINT_EVERY = 8, 24, 4e-3, 250
PICTURE_SIDE = 800
LAYERS = ((16, 2, 1), (24, 1, 1), (40, 2, 1), (40, 1, 1), (64, 2, 1), (64, 1, 1), (64, 1, 2), (64, 1, 1))
CAUTION = 4  # the weight of a plain pixel, beside one of lettering
DOUBTED = 0.0002  # of the plain pixels, those most like lettering are not counted: the pictures have some of their own


def network() -> nn.Sequential:
    """Each of LAYERS is its channels, stride and dilation."""
    layers, before = [nn.BatchNorm2d(3)], 3
    for after, stride, dilation in LAYERS:
        layers += [
            nn.Conv2d(before, after, 3, stride, dilation, dilation, bias=False),
            nn.BatchNorm2d(after),
            nn.ReLU(),
        ]
        before = after
    return nn.Sequential(*layers, nn.Conv2d(before, 1, 1))


def pictures_in(folder: Path) -> list[np.ndarray]:
    pictures = [cv2.imread(str(path), cv2.IMREAD_COLOR_RGB) for path in sorted(folder.iterdir())]
    scales = [min(1, PICTURE_SIDE / max(each.shape)) for each in pictures]
    return [
        cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for each, scale in zip(pictures, scales, strict=True)
    ]


def loss_of(logits: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    losses = nn.functional.binary_cross_entropy_with_logits(logits, labels, reduction="none")
    plain = losses[labels == 0].sort().values
    return (losses[labels > 0].sum() + CAUTION * plain[: round((1 - DOUBTED) * len(plain))].sum()) / losses.numel()


def train(pictures: list[np.ndarray], fonts: list[Path], work: Path, steps: int) -> nn.Sequential:
    model, done = network().to(memory_format=torch.channels_last), 0
    optimizer = torch.optim.AdamW(model.parameters(), RATE, weight_decay=0.02)
    if (checkpoint := work / "checkpoint.pt").exists():
        saved = torch.load(checkpoint)
        model.load_state_dict(saved["network"])
        optimizer.load_state_dict(saved["optimizer"])
        done = saved["step"]
    japanese = [each for each in fonts if each.name.startswith("ipa")]
    for step in range(done + 1, steps + 1):
        random = np.random.default_rng(step)
        optimizer.param_groups[0]["lr"] = RATE * min(step / 50, 1, 2.5 * (1 - step / steps) + 0.01)
        batch = [sample(pictures[each], fonts, japanese, random) for each in random.integers(len(pictures), size=BATCH)]
        pieces, labels = (torch.from_numpy(np.stack(each)) for each in zip(*batch, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            logits = model(pieces.permute(0, 3, 1, 2).float())
        loss = loss_of(logits.float(), nn.functional.avg_pool2d(labels[:, None], STRIDE))
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        if step % CHECKPOINT_EVERY == 0 or step == steps:
            state = {"network": model.state_dict(), "optimizer": optimizer.state_dict(), "step": step}
            torch.save(state, work / "draft.pt")
            (work / "draft.pt").replace(checkpoint)
            print(f"step {step}: loss {loss.item():.3f}", flush=True)
    return model


def export(model: nn.Sequential, path: Path) -> None:
    whole = nn.Sequential(model, nn.Sigmoid()).to(memory_format=torch.contiguous_format).eval()
    names = {"input_names": ["picture"], "dynamic_axes": {"picture": {2: "rows", 3: "columns"}}}
    torch.onnx.export(whole, (torch.zeros(1, 3, SIDE, SIDE),), path, dynamo=False, opset_version=17, **names)
    written = onnx.load(path)
    onnx.helper.set_model_props(written, {"stylecam_lettering": FORMAT})
    onnx.save(written, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("pictures", "fonts", "work"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--steps", type=int, default=7000)
    parser.add_argument("-o", "--output", type=Path, required=True)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    torch.manual_seed(0)
    arguments.work.mkdir(parents=True, exist_ok=True)
    fonts = sorted(arguments.fonts.glob("*.[ot]tf"))
    export(train(pictures_in(arguments.pictures), fonts, arguments.work, arguments.steps), arguments.output)


if __name__ == "__main__":
    main()
