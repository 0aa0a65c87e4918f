"""The first ten convolutions of VGG-16 (Simonyan and Zisserman 2015), with torchvision's weights (BSD-3-Clause).

They are a twentieth of the published file, so only their bytes are fetched.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stylecam.arrays import Floats
from stylecam.errors import StylecamError
from stylecam.media.files import cache_folder, check_readable, digest_of, make_folder, replacing
from stylecam.system.progress import audience

MEAN, DEVIATION = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)  # of the RGB, in 0..1, that it was trained on
MODEL, PUBLISHED, KEPT = "timm/vgg16.tv_in1k", "model.safetensors", "vgg16-convolutions.bin"
ADDRESS = f"https://huggingface.co/{MODEL}/resolve/b8d8aa2dd860af9233c8c67385a8097fd6c35d3f/{PUBLISHED}"
SHA256 = "078638ce6dc4d079eee5a41fa93076da517701b79048a5e1800b19d4e5f6be3e"
# Channels out and in, in the published file's order. Each has its bias and then its weights, in float32.
_CHANNELS = {
    "1_1": (64, 3),
    "3_1": (256, 128),
    "3_2": (256, 256),
    "3_3": (256, 256),
    "4_1": (512, 256),
    "4_2": (512, 512),
    "1_2": (64, 64),
    "4_3": (512, 512),
    "2_1": (128, 64),
    "2_2": (128, 128),
}
SPANS = range(2810, 29_658_106), range(57_975_802, 58_861_562)  # the fifth block lies between them
_BYTES = sum(map(len, SPANS))
_SECONDS = 1800  # enough for 140 kbit/s


class Convolution(NamedTuple):
    name: str  # block and place, such as "2_1"
    weight: Floats  # (out, in, 3, 3)
    bias: Floats


@lru_cache(maxsize=1)
def convolutions(folder: Path | None = None) -> list[Convolution]:
    """In order. A `folder` has the published file, or the one that stylecam keeps; or else they are fetched once."""
    values, found = np.frombuffer(_from_folder(folder) if folder else _kept_or_fetched(), "<f4"), []
    for name, (made, taken) in _CHANNELS.items():
        bias, weight, values = np.split(values, [made, made + made * taken * 9])
        found.append(Convolution(name, weight.reshape(made, taken, 3, 3), bias))
    return sorted(found, key=lambda each: each.name)


def file_in(folder: Path) -> Path:
    return folder / (KEPT if (folder / KEPT).exists() else PUBLISHED)


def _from_folder(folder: Path) -> bytes:
    if not folder.is_dir():
        raise StylecamError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'} of VGG-16's weights")
    check_readable(path := file_in(folder))
    content = b"".join(_read(path, SPANS if path.name == PUBLISHED else (range(_BYTES),)))
    if digest_of([content]) != SHA256:
        raise StylecamError(f"{path}: is damaged, or is not from huggingface.co/{MODEL}")
    return content


def _read(path: Path, spans: tuple[range, ...]) -> Iterator[bytes]:
    with path.open("rb") as file:
        for span in spans:
            file.seek(span.start)
            yield file.read(len(span))


def _kept_or_fetched() -> bytes:
    folder = cache_folder()
    with suppress(StylecamError):
        return _from_folder(folder)
    content = _fetched()
    try:
        make_folder(folder)
        with replacing(folder / KEPT) as draft:
            draft.write_bytes(content)
    except StylecamError as error:
        audience().say(f"{error}; the weights will be fetched again next time")
    return content


def _fetched() -> bytes:
    from stylecam.media.downloads import download  # few runs need the libraries for HTTP

    listener, content = audience(), b""
    notices = [
        f"fetching {_BYTES / 1e6:.0f} MB of VGG-16 (BSD-3-Clause) from huggingface.co/{MODEL}; this happens once"
    ]
    who = "huggingface.co, from which VGG-16 is fetched on first use"
    with listener.follow("fetching") as advance:

        def received(count: int) -> None:
            if notices:  # only now, so that a machine that is offline gets one line
                listener.say(notices.pop())
            advance((len(content) + count) / _BYTES)

        for span in SPANS:
            content += download(
                ADDRESS, who, most_bytes=len(span), seconds=_SECONDS, span=span, received=received
            ).content
    if digest_of([content]) != SHA256:
        raise StylecamError(f"{who}: what it sent does not match the checksum; try again")
    return content
