"""Train a set of WCT networks: an encoder, unless it is VGG-19, and its five decoders.

    python tools/training/wct/train.py WORK --pictures DIR [DIR ...] [--vgg19 NAME]

Stopped at any point, the same command goes on from its last checkpoint. README.md has the recipe.
"""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path

import torch
from descent import save
from distil import distil
from invert import invert
from networks import LEVELS, Decoder, Encoder, Shape
from pretrained import TEACHER, Teacher, vgg19
from tiles import as_batch, make_tiles
from torch import Tensor

ENCODER_STEPS = 3000
DECODER_STEPS = (1500, 4000, 6000, 7000, 6000)


def load_encoder(work: Path) -> Encoder:
    state = torch.load(work / "encoder.pt", weights_only=True)
    encoder = Encoder(Shape(**state["shape"]))
    encoder.load_state_dict(state["weights"])
    return encoder.requires_grad_(False).to(memory_format=torch.channels_last)


def train_encoder(options: argparse.Namespace, tiles: Tensor) -> None:
    if options.vgg19:
        encoder = vgg19(options.vgg19)
    else:
        encoder = distil(Teacher(options.teacher), tiles, options.encoder_steps, options.work)
    encoder.normalise(as_batch(tiles[:32]))
    save({"shape": asdict(encoder.shape), "weights": encoder.state_dict()}, options.work / "encoder.pt")


def train_decoder(work: Path, level: int, tiles: Tensor, steps: int) -> None:
    encoder = load_encoder(work)
    decoder = Decoder(encoder.shape, level).to(memory_format=torch.channels_last)
    if level > 1:  # its lower stages start as the decoder below
        decoder.load_state_dict(torch.load(work / f"decoder{level - 1}.pt", weights_only=True), strict=False)
    invert(encoder, decoder, level, tiles, steps, work / f"decoder{level}.checkpoint")
    save(decoder.state_dict(), work / f"decoder{level}.pt")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path, help="the folder for checkpoints and results")
    parser.add_argument("--pictures", type=Path, nargs="+", required=True, help="folders to learn from, in equal parts")
    encoders = parser.add_mutually_exclusive_group()
    encoders.add_argument("--teacher", default=TEACHER, help="a ResNet-18: a file, a folder or a name on the hub")
    encoders.add_argument("--vgg19", metavar="NAME", help="encode with this VGG-19, such as timm/vgg19.tv_in1k")
    parser.add_argument("--tiles", type=int, default=1200, help="how many 256-pixel tiles to cut")
    parser.add_argument("--encoder-steps", type=int, default=ENCODER_STEPS)
    parser.add_argument("--decoder-steps", type=int, nargs=5, default=DECODER_STEPS, help="for levels 1 to 5")
    options = parser.parse_args()

    options.work.mkdir(parents=True, exist_ok=True)
    if not (options.work / "tiles.pt").exists():
        save(make_tiles(options.pictures, options.tiles), options.work / "tiles.pt")
    tiles = torch.load(options.work / "tiles.pt", weights_only=True)
    if not (options.work / "encoder.pt").exists():
        torch.manual_seed(0)
        train_encoder(options, tiles)
    for level, steps in zip(LEVELS, options.decoder_steps, strict=True):
        if not (options.work / f"decoder{level}.pt").exists():
            torch.manual_seed(level)
            train_decoder(options.work, level, tiles, steps)


if __name__ == "__main__":
    main()
