"""Turns the trained parts network into one of 8-bit integers, which takes a third of the time.

    python tools/training/parts/quantize.py TRAINED.onnx PICTURES... -o stylecam/models/parts.onnx

PICTURES are folders of people, on which the range of each layer is measured.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import cv2
import numpy as np
import onnx
from onnxruntime import quantization

SIDES = 192, 208
PER_FOLDER = 40


class Pictures(quantization.CalibrationDataReader):
    def __init__(self, folders: list[Path]) -> None:
        listed = [sorted(folder.rglob("*.jpg")) for folder in folders]
        self._paths = (path for paths in listed for path in paths[:: 1 + len(paths) // PER_FOLDER])

    def get_next(self) -> dict[str, np.ndarray] | None:
        if (path := next(self._paths, None)) is None:
            return None
        picture = cv2.resize(cv2.imread(str(path), cv2.IMREAD_COLOR_RGB), SIDES, interpolation=cv2.INTER_AREA)
        return {"picture": picture.transpose(2, 0, 1)[None].astype(np.float32)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trained", type=Path)
    parser.add_argument("pictures", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    given = parser.parse_args()
    model = onnx.load(given.trained)
    last = [node.name for node in model.graph.node if node.op_type == "Conv"][-1]
    quantization.quantize_static(
        model,
        given.output,
        Pictures(given.pictures),
        op_types_to_quantize=["Conv", "Relu", "Add", "MaxPool", "Resize"],
        nodes_to_exclude=[last],  # its logits need more than 256 steps
        per_channel=True,
        reduce_range=True,  # weights of seven bits, or AVX2 would overflow where it adds two products
        activation_type=quantization.QuantType.QUInt8,
        weight_type=quantization.QuantType.QInt8,
    )


if __name__ == "__main__":
    main()
