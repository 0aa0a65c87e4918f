"""A critic that learns to tell the network's patches from the painter's, which makes lines bolder and cleaner.

It looks at the losses' fixed features and not at pixels (Sauer et al., "Projected GANs Converge Faster", 2021). So it
is of use within a hundred steps, and a checkpoint need not keep it.
"""

from __future__ import annotations

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn.functional import softplus
from torch.nn.utils.parametrizations import spectral_norm

_STRIDES = (2, 2, 1)  # of the first convolution, on each of the finest levels
_WIDTHS, _LEAK = (32, 64), 0.2
_RATE, _BETAS = 2e-3, (0.5, 0.99)


class Critic:
    def __init__(self, levels: Sequence[Tensor], seed: int) -> None:
        torch.manual_seed(seed)
        heads = [_head(maps.shape[1], stride) for maps, stride in zip(levels, _STRIDES, strict=False)]
        self._heads = nn.ModuleList(heads).to(levels[0].device, memory_format=torch.channels_last)
        self._descent = torch.optim.Adam(self._heads.parameters(), _RATE, _BETAS, fused=True)

    def doubt(self, made: Sequence[Tensor]) -> Tensor:
        """A loss for the network."""
        self._heads.requires_grad_(False)
        doubts = [softplus(-head(maps).float()).mean() for head, maps in zip(self._heads, made, strict=False)]
        return torch.stack(doubts).mean()

    def error(self, made: Sequence[Tensor], wanted: Sequence[Tensor]) -> Tensor:
        """Its own loss, which the network's weights have no part in."""
        self._heads.requires_grad_(True)
        errors = []
        for head, ours, theirs in zip(self._heads, made, wanted, strict=False):
            false, true = head(torch.cat([ours.detach(), theirs])).float().chunk(2)
            errors.append(softplus(false).mean() + softplus(-true).mean())
        return torch.stack(errors).mean()

    def step(self) -> None:
        self._descent.step()
        self._descent.zero_grad()


def _head(channels: int, stride: int) -> nn.Module:
    return nn.Sequential(
        spectral_norm(nn.Conv2d(channels, _WIDTHS[0], 2 + stride, stride, 1)),
        nn.LeakyReLU(_LEAK),
        spectral_norm(nn.Conv2d(*_WIDTHS, 4, 2, 1)),
        nn.LeakyReLU(_LEAK),
        nn.Conv2d(_WIDTHS[1], 1, 1),
    )
