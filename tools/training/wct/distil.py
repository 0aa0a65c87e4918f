"""Training the compact encoder on the principal components of a teacher's features (Chiu and Gurari 2022)."""

from __future__ import annotations

import copy
from functools import partial
from pathlib import Path

import torch
from descent import RATE, Losses, descend, save
from networks import COMPACT, Encoder, convolution
from pretrained import Teacher
from tiles import SIDE, as_batch
from torch import Tensor, nn
from torch.nn import functional

_CROP, _BATCH = 96, 6
_PICTURE_WEIGHT = 10  # the teacher is all but blind to flat colour, which the decoders need


def distil(teacher: Teacher, tiles: Tensor, steps: int, work: Path) -> Encoder:
    """Each level must yield, through one linear layer, the teacher's components and the picture at twice its size."""
    encoder, widths = Encoder(COMPACT), COMPACT.widths[1:]
    _set_first_layer(encoder.convolutions()[0])
    encoder.normalise(as_batch(tiles[:16]))
    to_teacher = nn.ModuleList(nn.Conv2d(width, width, 1) for width in widths)
    to_picture = nn.ModuleList(convolution(width, 12) for width in widths)
    for layer in to_picture:
        layer.weight.data *= 0.01
    for layer in to_teacher:
        layer.weight.data *= 0.1
    learning = _with_batch_norms(encoder)
    if not (work / "components.pt").exists():
        save(_components(teacher, tiles, widths), work / "components.pt")
    components = torch.load(work / "components.pt", weights_only=True)

    def losses(student: Encoder, random: torch.Generator) -> Losses:
        chosen = torch.randint(len(tiles), (_BATCH,), generator=random)
        top, left = (16 * torch.randint((SIDE - _CROP) // 16 + 1, (2,), generator=random)).tolist()
        pictures, terms = as_batch(tiles[chosen, top : top + _CROP, left : left + _CROP]), {}
        for index, features in enumerate(student(pictures)[1:]):
            y, x, side = (each >> index + 1 for each in (top, left, _CROP))
            wanted = components[index][chosen, y : y + side, x : x + side].permute(0, 3, 1, 2).float()
            small = functional.pixel_unshuffle(functional.avg_pool2d(pictures, 2**index), 2) - 0.5
            terms[f"teacher {index + 2}"] = functional.mse_loss(to_teacher[index](features), wanted)
            terms[f"picture {index + 2}"] = _PICTURE_WEIGHT * functional.mse_loss(to_picture[index](features), small)
        return terms

    def train(student: Encoder, steps: int, name: str, rate: float) -> None:
        model = nn.ModuleList([student, to_teacher, to_picture]).to(memory_format=torch.channels_last)
        descend(model, partial(losses, student), steps, work / f"{name}.checkpoint", rate)

    train(learning, steps, "encoder", RATE)
    _fold(learning, encoder, tiles)
    train(encoder, steps // 2, "folded", RATE / 2)  # a batch's own statistics had hidden its exact colours
    return encoder


def _with_batch_norms(encoder: Encoder) -> Encoder:
    """A copy to train. Without them, two thirds of the deep channels die in the first few hundred steps."""
    learning = copy.deepcopy(encoder)
    for stage in learning.stages[1:]:
        for index, layer in enumerate(stage):
            if isinstance(layer, nn.Conv2d):
                stage[index] = nn.Sequential(layer, nn.BatchNorm2d(layer.out_channels, momentum=None))
    return learning


@torch.no_grad()
def _fold(learning: Encoder, encoder: Encoder, tiles: Tensor) -> None:
    """Give `encoder` the trained weights, each with its batch norm taken in."""
    torch.optim.swa_utils.update_bn(map(as_batch, tiles[:96].split(8)), learning)
    pairs = [pair.eval() for stage in learning.stages[1:] for pair in stage if isinstance(pair, nn.Sequential)]
    for layer, pair in zip(encoder.convolutions()[1:], pairs, strict=True):
        layer.load_state_dict(nn.utils.fuse_conv_bn_eval(*pair).state_dict())


def _set_first_layer(layer: nn.Conv2d) -> None:
    """The teacher has no layer at full size, so this one is fixed: colours, and edges and spots of both signs."""
    centre = torch.tensor([[0.0, 0, 0], [0, 1, 0], [0, 0, 0]])
    upright = torch.tensor([[-1.0, 0, 1], [-2, 0, 2], [-1, 0, 1]]) / 4
    slanted = torch.tensor([[-2.0, -1, 0], [-1, 0, 1], [0, 1, 2]]) / 4
    spot = torch.tensor([[-1.0, -2, -1], [-2, 12, -2], [-1, -2, -1]]) / 12
    grey = torch.tensor([0.3, 0.55, 0.15])
    colours = [*torch.eye(3), -grey, torch.tensor([1.0, 0, -1]), torch.tensor([-0.5, 1, -0.5])]
    shapes = (upright, upright.T, slanted, slanted.flip(1), spot)
    filters = [(colour, centre) for colour in colours] + [(sign * grey, shape) for shape in shapes for sign in (1, -1)]
    layer.weight.data = torch.stack([colour[:, None, None] * shape for colour, shape in filters])
    layer.bias.data[:3] = 0.5
    layer.requires_grad_(False)


def _components(teacher: Teacher, tiles: Tensor, widths: tuple[int, ...]) -> list[Tensor]:
    """For each level, (tile, y, x, component) in half precision, with a mean variance of 1."""
    samples = zip(*(teacher(as_batch(batch)) for batch in tiles[:48].split(4)), strict=True)
    projections = []
    for batches, width in zip(samples, widths, strict=True):
        features = torch.cat(batches).movedim(1, -1).flatten(0, 2)
        variances, axes = torch.linalg.eigh(torch.cov(features.T))
        projections.append((features.mean(0), axes[:, -width:] / variances[-width:].mean().sqrt()))
    levels: list[list[Tensor]] = [[] for _ in widths]
    for batch in tiles.split(4):
        for level, features, (mean, axes) in zip(levels, teacher(as_batch(batch)), projections, strict=True):
            level.append(((features.movedim(1, -1) - mean) @ axes).half())
    return [torch.cat(level) for level in levels]
