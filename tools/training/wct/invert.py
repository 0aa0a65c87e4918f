"""Training a decoder to invert one level of a fixed encoder (Li et al. 2017, equation 1)."""

from __future__ import annotations

from pathlib import Path

import torch
from descent import Losses, descend
from networks import Decoder, Encoder
from tiles import SIDE, as_batch
from torch import Tensor
from torch.nn import functional

_CROPS = {1: (32, 16), 2: (32, 16), 3: (48, 8), 4: (64, 6), 5: (96, 4)}  # their side, and how many make a batch
_PIXEL_WEIGHT = 30  # features have an RMS of 1, and pixels vary by about a fifth


def invert(encoder: Encoder, decoder: Decoder, level: int, tiles: Tensor, steps: int, checkpoint: Path) -> None:
    """Half of each batch is reconstructed, with the paper's pixel and feature losses.

    The other half is first whitened and coloured as another tile, and has the feature loss alone: those are the
    features that the decoder will be given, and no picture has them. A texture loss keeps both halves from blurring.
    """
    side, count = _CROPS[level]
    half = count // 2
    means, whitenings, colourings, textures = _statistics(encoder, level, tiles)

    def losses(random: torch.Generator) -> Losses:
        chosen = torch.randint(len(tiles), (count,), generator=random)
        top, left = torch.randint(SIDE - side + 1, (2,), generator=random).tolist()
        pictures = as_batch(tiles[chosen, top : top + side, left : left + side])
        contents, styles = chosen[half:], torch.randint(len(tiles), (half,), generator=random)
        with torch.no_grad():
            *finer, features = encoder(pictures, level)
            plain = features[half:].movedim(1, -1)
            white = (plain - means[contents, None, None]) @ whitenings[contents, None]
            coloured = white @ colourings[styles, None] + means[styles, None, None]
            alpha = 0.4 + 0.6 * torch.rand((half, 1, 1, 1), generator=random)
            features[half:] = (plain + alpha * (coloured - plain)).movedim(-1, 1)
        decoded = decoder(features)
        *finer_again, features_again = encoder(decoded, level)
        terms = {
            "pixel": _PIXEL_WEIGHT * functional.mse_loss(decoded[:half], pictures[:half]),
            "feature": functional.mse_loss(features_again, features),
            "gamut": _PIXEL_WEIGHT * functional.mse_loss(decoded, decoded.detach().clamp(0, 1)) / 4,
        }
        for index, (again, original) in enumerate(zip(finer_again, finer, strict=True)):
            wanted = _texture(original)
            wanted[half:] += alpha[..., 0, 0] * (textures[index][styles] - textures[index][contents])
            terms[f"texture {index + 1}"] = functional.mse_loss(_texture(again), wanted.relu())
        return terms

    descend(decoder, losses, steps, checkpoint)


def _texture(features: Tensor) -> Tensor:
    """Each channel's mean and deviation."""
    mean = features.mean((2, 3), keepdim=True)
    return torch.cat([mean[..., 0, 0], ((features - mean).square().mean((2, 3)) + 1e-4).sqrt()], 1)


@torch.no_grad()
def _statistics(encoder: Encoder, level: int, tiles: Tensor) -> tuple[Tensor, Tensor, Tensor, list[Tensor]]:
    """Of each whole tile: its mean, whitening and colouring at `level`, and its texture at each finer one."""
    rows = []
    for tile in tiles.split(1):
        *finer, features = encoder(as_batch(tile), level)
        flat = features[0].flatten(1)
        variances, axes = torch.linalg.eigh(torch.cov(flat).double())
        variances = variances.clamp(min=0)
        whitening, colouring = (axes * scales @ axes.T for scales in ((variances + 1e-3) ** -0.5, variances**0.5))
        rows.append((flat.mean(1), whitening.float(), colouring.float(), *(_texture(each)[0] for each in finer)))
    means, whitenings, colourings, *textures = map(torch.stack, zip(*rows, strict=True))
    return means, whitenings, colourings, textures
