"""Export trained WCT networks as the ONNX files that `--model` takes, and check them against PyTorch.

python tools/training/wct/export.py WORK OUT
"""

from __future__ import annotations

import argparse
import copy
import hashlib
import logging
import os
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from networks import LEVELS, Decoder, Doubled, Encoder
from torch import Tensor, nn
from train import load_encoder

FORMAT = 1
_TOLERANCE = 1e-4  # of the largest output


class _UpTo(nn.Module):
    def __init__(self, encoder: Encoder, level: int) -> None:
        super().__init__()
        self.encoder, self.level = encoder, level

    def forward(self, picture: Tensor) -> Tensor:
        return self.encoder(picture, self.level)[-1]


def zero_padded(network: nn.Module) -> nn.Module:
    """ONNX Runtime's fast layout has no other padding. stylecam mirrors the picture's edges instead."""
    network = copy.deepcopy(network)
    for parent in list(network.modules()):
        for name, layer in list(parent.named_children()):
            if isinstance(layer, Doubled):
                plain = nn.Conv2d(layer.layer.in_channels, 4 * layer.layer.out_channels, 3, padding=1)
                plain.weight.data, plain.bias.data = layer.weights()
                setattr(parent, name, nn.Sequential(plain, nn.PixelShuffle(2)))
            elif isinstance(layer, nn.Conv2d):
                layer.padding_mode = "zeros"
    return network.to(memory_format=torch.contiguous_format).eval()


def export(network: nn.Module, example: Tensor, labels: dict[str, str], path: Path) -> None:
    sides = {2: torch.export.Dim.DYNAMIC, 3: torch.export.Dim.DYNAMIC}
    program = torch.onnx.export(
        zero_padded(network),
        (example,),
        dynamic_shapes=[sides],
        input_names=["input"],
        output_names=["output"],
        opset_version=18,
        verbose=False,
    )
    model = program.model_proto
    graph = model.graph
    for part in (model, graph, *graph.node, *graph.input, *graph.output, *graph.value_info, *graph.initializer):
        part.ClearField("metadata_props")  # stack traces, with the paths of whoever exported it
        part.ClearField("doc_string")
    onnx.helper.set_model_props(model, labels)
    onnx.save(model, path)


def difference(network: nn.Module, example: Tensor, path: Path, margin: int) -> float:
    """From the network as it was trained, clear of the edges, where the padding differs."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    found = onnxruntime.InferenceSession(path).run(None, {"input": example.contiguous().numpy()})[0]
    wanted = network(example).numpy()
    return float(np.abs(found - wanted)[..., margin:-margin, margin:-margin].max() / np.abs(wanted).max())


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path, help="the folder that train.py wrote")
    parser.add_argument("out", type=Path, help="the folder for ten ONNX files")
    options = parser.parse_args()
    for name in ("encoder", *(f"decoder{level}" for level in LEVELS)):
        if not (options.work / f"{name}.pt").exists():
            parser.error(f"{options.work} has no {name}.pt: training has not finished")

    logging.getLogger("torch.onnx").setLevel(logging.ERROR)  # it lists every operator of torchvision's that it lacks
    warnings.simplefilter("ignore", FutureWarning)
    encoder = load_encoder(options.work)
    digest = hashlib.sha256(b"".join(weight.numpy().tobytes() for weight in encoder.parameters())).hexdigest()
    options.out.mkdir(parents=True, exist_ok=True)
    for level in LEVELS:
        decoder, stride = Decoder(encoder.shape, level), 2 ** (level - 1)
        decoder.load_state_dict(torch.load(options.work / f"decoder{level}.pt", weights_only=True))
        pictures = [torch.rand(1, 3, rows * stride, columns * stride) for rows, columns in ((3, 4), (17, 19))]
        features = [encoder(picture, level)[-1] for picture in pictures]
        for name, network, (example, other), margin in (
            (f"encoder{level}", _UpTo(encoder, level), pictures, 7),
            (f"decoder{level}", decoder, features, 7 * stride),
        ):
            path = options.out / f"{name}.onnx"
            labels = {"stylecam_wct": FORMAT, "network": name, "encoder": digest, "scale": encoder.shape.scale(level)}
            export(network, example, {key: str(value) for key, value in labels.items()}, path)
            error = difference(network, other, path, margin)
            print(f"{path}: {path.stat().st_size // 1000} kB, and differs from PyTorch by {error:.1e}")
            if not error < _TOLERANCE:
                path.unlink()
                raise SystemExit(f"{path}: the export does not match")


if __name__ == "__main__":
    main()
