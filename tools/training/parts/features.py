"""DINOv2's description of every patch of the gathered pictures. It goes on where it stopped.

python tools/training/parts/features.py WORK
"""

from __future__ import annotations

import sys
from pathlib import Path

import cv2
import numpy as np
import torch
from transformers import AutoModel

TEACHER = "facebook/dinov2-small"
PATCH = 14
MEAN, SPREAD = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)  # ImageNet's


@torch.inference_mode()
def features_of(model: torch.nn.Module, picture: np.ndarray) -> np.ndarray:
    """Of shape (rows, columns, channels), for an RGB picture."""
    rows, columns = (max(1, round(side / PATCH)) for side in picture.shape[:2])
    values = (cv2.resize(picture, (columns * PATCH, rows * PATCH)) / np.float32(255) - MEAN) / SPREAD
    tokens = model(torch.from_numpy(values).permute(2, 0, 1)[None].bfloat16()).last_hidden_state[0, 1:]
    return tokens.reshape(rows, columns, -1).half().numpy()


def main(work: Path) -> None:
    model = AutoModel.from_pretrained(TEACHER, dtype=torch.bfloat16).eval()
    (work / "features").mkdir(exist_ok=True)
    for path in sorted((work / "pictures").iterdir()):
        if not (saved := work / "features" / f"{path.stem}.npy").exists():
            np.save(draft := work / "draft.npy", features_of(model, cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)))
            draft.replace(saved)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
