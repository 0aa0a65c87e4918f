"""Networks that others trained on ImageNet: the compact encoder's teacher, and the paper's VGG-19."""

from __future__ import annotations

from pathlib import Path

import torch
from networks import VGG19, Encoder
from safetensors.torch import load_file
from torch import Tensor
from torch.nn import functional

TEACHER = "timm/resnet18.a1_in1k"
_MEAN, _DEVIATION = torch.tensor([0.485, 0.456, 0.406]), torch.tensor([0.229, 0.224, 0.225])


def weights_of(name: str) -> dict[str, Tensor]:
    """From a file, from the one weights file in a folder, or from the Hugging Face model of that name."""
    path = Path(name)
    if path.is_dir():
        files = sorted(path.glob("*.safetensors")) or sorted([*path.glob("*.pth"), *path.glob("*.bin")])
        if len(files) != 1:
            raise SystemExit(f"{name}: expected one .safetensors, .pth or .bin file, and found {len(files)}")
        path = files[0]
    elif not path.exists():
        from huggingface_hub import hf_hub_download

        try:
            path = Path(hf_hub_download(name, "model.safetensors"))
        except (OSError, ValueError) as error:
            raise SystemExit(f"{name}: no such file, and no such model on the hub ({type(error).__name__})") from None
    return load_file(path) if path.suffix == ".safetensors" else torch.load(path, "cpu", weights_only=True)


def vgg19(name: str) -> Encoder:
    """From weights that are named as timm's and torchvision's are: `features.0.weight` and so on."""
    weights, encoder = weights_of(name), Encoder(VGG19)
    places = (0, 2, 5, 7, 10, 12, 14, 16, 19, 21, 23, 25, 28)
    for place, layer in zip(places, encoder.convolutions(), strict=True):
        weight = weights.get(f"features.{place}.weight")
        if weight is None or weight.shape != layer.weight.shape:
            raise SystemExit(f"{name}: not a VGG-19, whose features.{place}.weight is {tuple(layer.weight.shape)}")
        layer.load_state_dict({"weight": weight, "bias": weights[f"features.{place}.bias"]})
    first = encoder.convolutions()[0]  # takes over ImageNet's normalisation
    first.weight.data /= _DEVIATION[:, None, None]
    first.bias.data += (first.weight.data * (0.5 - _MEAN)[:, None, None]).sum((1, 2, 3))
    return encoder


class Teacher:
    """The first eleven layers of ResNet-18, whose strides of 2 to 16 are those of levels 2 to 5.

    ResNet strides from a cell's corner, and VGG pools about its centre. Averaging two by two before each stride
    brings the two grids together.
    """

    def __init__(self, name: str) -> None:
        self._weights = weights_of(name)
        if "layer3.0.conv2.weight" not in self._weights or "layer1.0.conv3.weight" in self._weights:
            raise SystemExit(f"{name}: the teacher must be a ResNet-18 or ResNet-34")

    @torch.no_grad()
    def __call__(self, pictures: Tensor) -> list[Tensor]:
        second = self._layer((pictures - _MEAN[:, None, None]) / _DEVIATION[:, None, None], "conv1", "bn1", 2).relu()
        third = self._block(self._block(functional.max_pool2d(second, 2), "layer1.0"), "layer1.1")
        fourth = self._block(third, "layer2.0", 2)
        return [second, third, fourth, self._block(self._block(fourth, "layer2.1"), "layer3.0", 2)]

    def _block(self, features: Tensor, name: str, stride: int = 1) -> Tensor:
        if stride == 2:
            features = functional.avg_pool2d(functional.pad(features, (0, 1, 0, 1), "replicate"), 2, 1)
        inner = self._layer(features, f"{name}.conv1", f"{name}.bn1", stride).relu()
        if stride == 2:
            features = self._layer(features, f"{name}.downsample.0", f"{name}.downsample.1", 2)
        return (features + self._layer(inner, f"{name}.conv2", f"{name}.bn2")).relu()

    def _layer(self, features: Tensor, convolution: str, norm: str, stride: int = 1) -> Tensor:
        weight = self._weights[f"{convolution}.weight"]
        padded = functional.pad(features, (weight.shape[-1] // 2,) * 4, "reflect")
        statistics = (self._weights[f"{norm}.{key}"] for key in ("running_mean", "running_var", "weight", "bias"))
        return functional.batch_norm(functional.conv2d(padded, weight, stride=stride), *statistics)
