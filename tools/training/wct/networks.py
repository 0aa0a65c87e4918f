"""VGG-shaped encoders, and the decoders that mirror them (Li et al. 2017, section 3.1)."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

LEVELS = (1, 2, 3, 4, 5)
_LEAK = 0.1  # in the decoders, which are too narrow to spare a dead channel


@dataclass(frozen=True)
class Shape:
    widths: tuple[int, ...]  # channels at each level
    depths: tuple[int, ...]  # convolutions at each of the first four levels

    def reach(self, level: int) -> int:
        """The side of a feature's receptive field, in pixels."""
        return 3 + sum(2**index * (2 * depth + 3) for index, depth in enumerate(self.depths[: level - 1]))

    def scale(self, level: int) -> float:
        """What a picture is reduced by, so that the coarsest level sees as much of it as VGG-19's does."""
        return round(self.reach(level) / VGG19.reach(level), 2) if level == 5 else 1.0


COMPACT = Shape((16, 32, 64, 96, 128), (1, 1, 2, 2))
VGG19 = Shape((64, 128, 256, 512, 512), (2, 2, 4, 4))


def convolution(inputs: int, outputs: int) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, 3, padding=1, padding_mode="reflect")
    nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
    nn.init.zeros_(layer.bias)
    return layer


def rectified(*widths: int, leak: float = 0) -> list[nn.Module]:
    """Convolutions from each width to the next, each with its ReLU."""
    rectifier = nn.LeakyReLU(leak, inplace=True) if leak else nn.ReLU(inplace=True)
    return [layer for pair in pairwise(widths) for layer in (convolution(*pair), rectifier)]


class Encoder(nn.Module):
    """RGB in 0..1 to reluN_1. Stage N takes the features of level N - 1 to those of level N."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape
        stages = [nn.Sequential(*rectified(3, shape.widths[0]))]
        for width, wider, depth in zip(shape.widths, shape.widths[1:], shape.depths, strict=False):
            stages.append(nn.Sequential(*rectified(*[width] * depth), nn.MaxPool2d(2), *rectified(width, wider)))
        self.stages = nn.ModuleList(stages)

    def forward(self, picture: Tensor, level: int = 5) -> list[Tensor]:
        """The features of every level up to `level`."""
        features = [picture - 0.5]
        for stage in self.stages[:level]:
            features.append(stage(features[-1]))
        return features[1:]

    def convolutions(self) -> list[nn.Conv2d]:
        return [layer for layer in self.modules() if isinstance(layer, nn.Conv2d)]

    @torch.no_grad()
    def normalise(self, pictures: Tensor) -> None:
        """Give every level's channels an RMS of 1 on `pictures`, so that the levels' losses can be added."""
        for level, stage in enumerate(self.stages, 1):
            powers = [self(batch, level)[-1].square().mean((0, 2, 3)) for batch in pictures.split(4)]
            rms = torch.stack(powers).mean(0).sqrt()
            rms = rms.clamp(min=0.1 * float(rms.mean()))  # a channel that hardly fires stays faint
            stage[-2].weight /= rms[:, None, None, None]
            stage[-2].bias /= rms
            if level < len(self.stages):
                following = next(layer for layer in self.stages[level] if isinstance(layer, nn.Conv2d))
                following.weight *= rms[None, :, None, None]


class Doubled(nn.Module):
    """Nearest-neighbour doubling and then a convolution, worked out at the smaller size, which is much quicker."""

    def __init__(self, layer: nn.Conv2d) -> None:
        super().__init__()
        self.layer = layer
        # For an even and an odd pixel: which of three small pixels each of the three taps falls on.
        taps = torch.tensor([[[1, 0, 0], [0, 1, 0], [0, 1, 0]], [[0, 1, 0], [0, 1, 0], [0, 0, 1]]])
        self.register_buffer("taps", taps.float(), persistent=False)

    def weights(self) -> tuple[Tensor, Tensor]:
        weight = torch.einsum("oiyx,ayu,bxv->oabiuv", self.layer.weight, self.taps, self.taps)
        return weight.flatten(0, 2), self.layer.bias.repeat_interleave(4)

    def forward(self, features: Tensor) -> Tensor:
        padded = functional.pad(features, (1, 1, 1, 1), "replicate")
        return functional.pixel_shuffle(functional.conv2d(padded, *self.weights()), 2)


class Decoder(nn.Module):
    """reluN_1 back to RGB. Stages are keyed by level, so that a decoder can start from the one below it."""

    def __init__(self, shape: Shape, level: int) -> None:
        super().__init__()
        last = convolution(shape.widths[0], 3)
        last.weight.data *= 0.05
        stages: dict[str, nn.Module] = {}
        for upper in range(level, 1, -1):
            wider, width, depth = shape.widths[upper - 1], shape.widths[upper - 2], shape.depths[upper - 2]
            narrowing = rectified(wider, width, leak=_LEAK)
            if upper == 2 and depth == 1:
                stages["2"] = nn.Sequential(*narrowing, Doubled(last))
                break
            smoothing = rectified(*[width] * max(2, depth), leak=_LEAK)
            stages[str(upper)] = nn.Sequential(*narrowing, nn.Upsample(scale_factor=2), *smoothing)
        else:
            stages["1"] = last
        self.stages = nn.ModuleDict(stages)

    def forward(self, features: Tensor) -> Tensor:
        for stage in self.stages.values():
            features = stage(features)
        return features + 0.5
