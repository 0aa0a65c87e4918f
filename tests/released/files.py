"""What the releases left, and ways to read it. Tests in this folder use no private module."""

import hashlib
import json
from pathlib import Path

import av
import numpy as np
import PIL.Image

import stylecam

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/api.json"))
FIRST, SECOND = Path(__file__).parent / "4c42e1e", Path(__file__).parent / "5a27400"
PORTRAIT, SITTER, CLIP = FIRST / "tanguy.jpg", FIRST / "dataset/photos/sitter.jpg", FIRST / "video/strip.mp4"
PAIR = SECOND / "studio/painted-over/me-20270102-133642"
ROOT = Path(stylecam.__file__).parents[1]


def read_json(path):
    return json.loads(path.read_bytes())


def read_lines(path):
    return [json.loads(line) for line in path.read_bytes().splitlines() if line]


def read_picture(path):
    with PIL.Image.open(path) as picture:
        return np.array(picture.convert("RGB"))


def read_frames(path):
    with av.open(str(path)) as container:
        return np.array([frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)])


def contents(folder):
    """The digest of each file that is not hidden."""
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def shape_of(value, path=""):
    """Each place in some JSON, with the type that is there."""
    inner = (shape_of(each, f"{path}/{key}") for key, each in value.items()) if isinstance(value, dict) else ()
    return {(path, type(value).__name__)}.union(*inner)
