"""Trains the parts network, and writes it as ONNX. Run again, it goes on from its last checkpoint.

python tools/training/parts/train.py WORK --steps 3000 -o stylecam/models/parts.onnx
"""

from __future__ import annotations

import argparse
import math
from pathlib import Path

import cv2
import onnx
import torch
from label import PARTS, UNSURE
from network import PartsNetwork
from samples import SIDE, Samples
from torch.nn import functional

FORMAT = "1"
BATCH = 12
RATE, ENCODER_RATE, WARM_UP = 3e-3, 1.2e-3, 40
PART_WEIGHTS = (0.7, 1.0, 1.6, 1.3, 1.6, 1.4)
CHECKPOINT_EVERY = 100


def loss_of(logits: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """Cross-entropy, and the overlap of each part, which keeps the small ones from being neglected."""
    entropy = functional.cross_entropy(logits, labels, torch.tensor(PART_WEIGHTS), ignore_index=UNSURE)
    beliefs = logits.softmax(1) * (labels != UNSURE)[:, None]
    truth = labels[:, None] == torch.arange(len(PARTS)).view(1, -1, 1, 1)
    both, either = (beliefs * truth).sum((0, 2, 3)), (beliefs + truth).sum((0, 2, 3))
    return entropy + 0.5 * (1 - (2 * both + 100) / (either + 100)).mean()


def train(work: Path, steps: int) -> PartsNetwork:
    torch.manual_seed(0)
    network, checkpoint = PartsNetwork(len(PARTS)).to(memory_format=torch.channels_last), work / "checkpoint.pt"
    encoder = [value for name, value in network.named_parameters() if name.startswith(("conv1", "bn1", "layer"))]
    decoder = [value for value in network.parameters() if not any(value is each for each in encoder)]
    optimizer, done = torch.optim.AdamW([{"params": encoder}, {"params": decoder}], weight_decay=0.02, fused=True), 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        network.load_state_dict(saved["network"])
        optimizer.load_state_dict(saved["optimizer"])
        done = saved["step"]
    else:
        network.start_from_imagenet()
    samples, total = Samples(work) if done < steps else None, 0.0
    for step in range(done + 1, steps + 1):
        pace = min(step / WARM_UP, 1) * (1 + math.cos(math.pi * step / steps)) / 2
        for group, rate in zip(optimizer.param_groups, (ENCODER_RATE, RATE), strict=True):
            group["lr"] = pace * rate
        pictures, labels = map(torch.from_numpy, samples.batch(step, BATCH))
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(pictures.permute(0, 3, 1, 2).float())
        loss = loss_of(logits.float(), labels[:, ::2, ::2].long())
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        total += loss.item()
        if step % CHECKPOINT_EVERY == 0 or step == steps:
            torch.save(
                {"network": network.state_dict(), "optimizer": optimizer.state_dict(), "step": step}, work / "draft.pt"
            )
            (work / "draft.pt").replace(checkpoint)
            print(f"step {step}: loss {total / (step - done):.3f}", flush=True)
            total, done = 0.0, step
    return network.eval()


def export(network: PartsNetwork, path: Path) -> None:
    model = torch.nn.Sequential(network, torch.nn.Softmax(1)).to(memory_format=torch.contiguous_format).eval()
    sides = {2: "rows", 3: "columns"}
    names = {"input_names": ["picture"], "output_names": ["beliefs"], "dynamic_axes": {"picture": sides}}
    torch.onnx.export(model, (torch.zeros(1, 3, SIDE, SIDE),), path, dynamo=False, opset_version=17, **names)
    written = onnx.load(path)
    onnx.helper.set_model_props(written, {"stylecam_parts": FORMAT, "parts": ",".join(PARTS)})
    onnx.save(written, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path)
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("-o", "--output", type=Path, required=True)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    export(train(arguments.work, arguments.steps), arguments.output)


if __name__ == "__main__":
    main()
