"""WCT's five encoders and five decoders, on ONNX Runtime."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import Floats, Ints, Plane
from stylecam.errors import StylecamError
from stylecam.models.runtime import open_network

LEVELS = (1, 2, 3, 4, 5)  # reluN_1, whose features are 2 ** (N - 1) pixels apart
BUNDLED = Path(__file__).with_name("compact")
FORMAT = 1
_NAMES = [f"{kind}{level}" for level in LEVELS for kind in ("encoder", "decoder")]


class CardFeatures(Protocol):
    """Features that stay on a graphics card, with the two operations of `methods/wct/transform.py` that read them."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def mean_and_covariance(self, places: Ints, shares: Floats) -> tuple[Floats, Floats]: ...

    def transform(self, maps: Sequence[Floats], weights: Sequence[Plane]) -> None: ...


Features = NDArray[np.float32] | CardFeatures  # (channels, rows, columns)


def files_of(folder: Path) -> list[Path]:
    return [folder / f"{name}.onnx" for name in _NAMES]


class WctNetworks:
    """A set from tools/training/wct/export.py, checked as it is loaded. Arrays are (channels, rows, columns)."""

    def __init__(self, folder: Path, threads: int) -> None:
        if not folder.is_dir():
            raise StylecamError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'} of WCT networks")
        self.folder = folder
        self._sessions = {path.stem: self._open(path, threads) for path in files_of(folder)}
        labels = {name: session.get_modelmeta().custom_metadata_map for name, session in self._sessions.items()}
        for path in files_of(folder):
            _check_labels(path, labels[path.stem], [each.get("encoder") for each in labels.values()])
        # A shallow encoder is shown a reduced picture, so that each feature takes in as much as VGG-19's does.
        self.scales = {level: float(labels[f"encoder{level}"]["scale"]) for level in LEVELS}

    def encode(self, level: int, picture: Floats) -> Features:
        """`picture` is RGB in 0..1, and its sides are multiples of the level's stride."""
        return self._run(f"encoder{level}", picture)

    def decode(self, level: int, features: Features) -> Floats:
        assert isinstance(features, np.ndarray)  # as `encode` gave them
        return self._run(f"decoder{level}", features)

    def _run(self, name: str, array: Floats) -> NDArray[np.float32]:
        try:
            return self._sessions[name].run(None, {"input": np.ascontiguousarray(array)[None]})[0][0]
        except Exception as error:  # ONNX Runtime's errors have no common base
            if "alloc" in str(error):
                raise MemoryError from error
            raise

    def _open(self, path: Path, threads: int) -> Any:  # noqa: ANN401
        if not path.is_file():
            raise StylecamError(f"{path}: no such file; a set of WCT networks has encoder1.onnx to decoder5.onnx")
        return open_network(path, threads)


@lru_cache(maxsize=4)
def wct_networks(folder: Path, threads: int) -> WctNetworks:
    return WctNetworks(folder, threads)


def _check_labels(path: Path, labels: dict[str, str], encoders: list[str | None]) -> None:
    version = labels.get("stylecam_wct")
    if version is None:
        raise StylecamError(f"{path}: was not written by tools/training/wct/export.py")
    if version != str(FORMAT):
        raise StylecamError(f"{path}: has format {version}, and this stylecam reads {FORMAT}: upgrade stylecam")
    if labels.get("network") != path.stem:
        raise StylecamError(f"{path}: holds {labels.get('network')}, not {path.stem}")
    if labels.get("encoder") != max(encoders, key=encoders.count):
        raise StylecamError(f"{path}: is from another set than the files beside it")
