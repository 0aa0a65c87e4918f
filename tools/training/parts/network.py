"""The parts network: ResNet-18 (He et al. 2016) up to its third stage, and a light decoder."""

from __future__ import annotations

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn import functional

START = "timm/resnet18.a1_in1k"


class Block(nn.Module):
    """Its attributes are named as in the weights that training starts from."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        self.conv1, self.bn1 = nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False), nn.BatchNorm2d(outputs)
        self.conv2, self.bn2 = nn.Conv2d(outputs, outputs, 3, 1, 1, bias=False), nn.BatchNorm2d(outputs)
        shortcut = [nn.Conv2d(inputs, outputs, 1, stride, bias=False), nn.BatchNorm2d(outputs)] if stride > 1 else []
        self.downsample = nn.Sequential(*shortcut)

    def forward(self, given: Tensor) -> Tensor:
        return (self.bn2(self.conv2(self.bn1(self.conv1(given)).relu())) + self.downsample(given)).relu()


def convolution(inputs: int, outputs: int, side: int, dilation: int = 1) -> nn.Module:
    layer = nn.Conv2d(inputs, outputs, side, padding=side // 2 * dilation, dilation=dilation, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(outputs), nn.ReLU())


def doubled(features: Tensor) -> Tensor:
    return functional.interpolate(features, scale_factor=2.0, mode="bilinear")


class PartsNetwork(nn.Module):
    """From RGB in 0..255, with sides that are multiples of 16, to logits at half the size."""

    def __init__(self, parts: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.tensor([123.7, 116.3, 103.5]).view(1, 3, 1, 1))  # ImageNet's
        self.register_buffer("spread", torch.tensor([58.4, 57.1, 57.4]).view(1, 3, 1, 1))
        self.conv1, self.bn1 = nn.Conv2d(3, 64, 7, 2, 3, bias=False), nn.BatchNorm2d(64)
        self.layer1 = nn.Sequential(Block(64, 64), Block(64, 64))
        self.layer2 = nn.Sequential(Block(64, 128), Block(128, 128))
        self.layer3 = nn.Sequential(Block(128, 256), Block(256, 256))
        self.narrow = convolution(256, 96, 1)
        self.context = nn.ModuleList(convolution(96, 96, 3, dilation) for dilation in (2, 4))
        self.laterals = nn.ModuleList(convolution(*each, 1) for each in ((128, 96), (64, 48), (64, 16)))
        self.steps = nn.ModuleList([convolution(96, 48, 3), convolution(48, 16, 3), nn.Conv2d(16, parts, 3, padding=1)])

    def start_from_imagenet(self) -> None:
        self.load_state_dict(load_file(hf_hub_download(START, "model.safetensors")), strict=False)

    def forward(self, picture: Tensor) -> Tensor:
        half = self.bn1(self.conv1((picture - self.mean) / self.spread)).relu()
        quarter = self.layer1(functional.max_pool2d(half, 3, 2, 1))
        eighth = self.layer2(quarter)
        features = self.narrow(self.layer3(eighth))
        for layer in self.context:
            features = features + layer(features)
        for lateral, step, finer in zip(self.laterals, self.steps, (eighth, quarter, half), strict=True):
            features = step(doubled(features) + lateral(finer))
        return features
