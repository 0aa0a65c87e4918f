"""Run and time the compact peer of Wang et al. (2020), from its weights, for tools/benchmarks/wct.py.

    python tools/training/wct/peer.py WEIGHTS PHOTOGRAPH PAINTING OUT

Prints the seconds that the photograph took. The painting's statistics are not counted.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional

ALPHA = 0.6


def run(weights: dict[str, Tensor], features: Tensor, *, encoding: bool) -> Tensor:
    """Layer convBL is number L of block B. Pooling lies between blocks one way, and doubling the other."""
    names = [key.removesuffix(".weight") for key in weights if key.endswith(".weight") and "aux" not in key]
    for name in sorted(names, reverse=not encoding):
        between = name[-1] == "1" and name != "conv11"
        if between and encoding:
            features = functional.max_pool2d(features, 2)
        if name != "conv0":
            features = functional.pad(features, (1, 1, 1, 1), "reflect")
        features = functional.conv2d(features, weights[f"{name}.weight"], weights[f"{name}.bias"])
        if name != "conv0":
            features = features.relu_()
        if between and not encoding:
            features = functional.interpolate(features, scale_factor=2)
    return features


def moments(features: Tensor, power: float) -> tuple[Tensor, Tensor]:
    flat = features[0].flatten(1)
    variances, axes = torch.linalg.eigh(torch.cov(flat).double())
    scales = torch.where(variances > 1e-5, variances.abs() ** power, 0)
    return flat.mean(1, keepdim=True), (axes * scales @ axes.T).float()


def read(path: str) -> Tensor:
    return torch.from_numpy(np.array(Image.open(path).convert("RGB"))).permute(2, 0, 1).contiguous()[None] / 255


@torch.no_grad()
def main(folder: str, photograph: str, painting: str, output: str) -> None:
    levels = []
    for level in (5, 4, 3, 2, 1):
        files = (torch.load(Path(folder) / f"{kind}{level}.pth", "cpu", weights_only=True) for kind in "ed")
        encoder, decoder = (file.get("model", file) for file in files)
        levels.append((encoder, decoder, *moments(run(encoder, read(painting), encoding=True), 0.5)))
    for _ in range(2):  # the first is a warm-up
        picture, start = read(photograph), time.perf_counter()
        for encoder, decoder, style_mean, colouring in levels:
            features = run(encoder, picture, encoding=True)
            mean, whitening = moments(features, -0.5)
            coloured = colouring @ whitening @ (features[0].flatten(1) - mean) + style_mean
            picture = run(decoder, features.lerp(coloured.view_as(features), ALPHA), encoding=False)
        seconds = time.perf_counter() - start
    Image.fromarray((picture[0].clamp(0, 1) * 255).round().byte().permute(1, 2, 0).numpy()).save(output)
    print(seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
