"""Where WCT runs: on a GPU that passes a self-check, for as long as it lasts, and otherwise on the CPU."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, ParamSpec, TypeVar

import numpy as np

from stylecam.arrays import Floats
from stylecam.errors import StylecamError
from stylecam.kernels import CPU, DeviceLostError, current, turn_down
from stylecam.kernels.verdicts import digest_of_files, remembered
from stylecam.methods.wct.transform import Moments, transform
from stylecam.models.runtime import onnx_runtime
from stylecam.models.wct import LEVELS, WctNetworks, files_of, wct_networks

if TYPE_CHECKING:
    from stylecam.kernels.cuda.gpu import Gpu

_TOLERANCE = 2e-3  # of a result's largest value: half a level in a picture
_SAVING = 0.15  # seconds a megapixel: a keyframe at 1920x1080 took 0.3 on an H100, and 0.6 on four cores

P = ParamSpec("P")
S = TypeVar("S")
T = TypeVar("T")


def networks_in(folder: Path, threads: int) -> WctNetworks:
    """On the device that this thread has asked for. Any thread may then use them."""
    host, device = wct_networks(folder, threads), current(None, saves=_SAVING)
    if device is CPU:
        return host
    found = _on_card(host, device)
    if isinstance(found, WctNetworks):
        return found
    turn_down(f"for WCT, {found}")
    return host


def again_if_lost(step: Callable[Concatenate[S, P], T]) -> Callable[Concatenate[S, P], T]:
    """For a method that starts from pictures and holds features. The second time, the networks are on the CPU."""

    @wraps(step)
    def lasting(owner: S, /, *arguments: P.args, **options: P.kwargs) -> T:
        with suppress(DeviceLostError):
            return step(owner, *arguments, **options)
        return step(owner, *arguments, **options)

    return lasting


@lru_cache(maxsize=2)
def _on_card(host: WctNetworks, gpu: Gpu) -> WctNetworks | str:
    """The checked networks, or the objection to them."""
    from stylecam.models import wct_cuda

    checked = digest_of_files([*files_of(host.folder), Path(wct_cuda.__file__), *Path(__file__).parent.glob("*.py")])
    try:
        networks = wct_cuda.CudaNetworks(host, gpu)
        facts = *gpu.card.identity, onnx_runtime().__version__, checked
        if objection := remembered(facts, partial(_mismatch, networks, host)):
            return objection
    except StylecamError as error:
        return str(error)
    networks.trusted = True
    return networks


def _mismatch(networks: WctNetworks, host: WctNetworks) -> str | None:
    for level in LEVELS:
        for ours, theirs in zip(_trial(networks, level), _trial(host, level), strict=True):
            if not np.abs(ours - theirs).max() <= _TOLERANCE * np.abs(theirs).max():
                return f"the GPU's level {level} does not match the CPU's"
    return None


def _trial(networks: WctNetworks, level: int) -> list[Floats]:
    """The moments of a made-up picture's features, and the picture after two made-up maps."""
    random = np.random.default_rng(level)
    features = networks.encode(level, random.random((3, 48, 64), np.float32))
    channels, weights = features.shape[0], random.random(features.shape[1:], np.float32)
    moments = Moments.of(features, weights)
    maps = np.eye(channels, channels + 1) + random.normal(0, 0.3 / channels**0.5, (2, channels, channels + 1))
    transform(features, list(maps.astype(np.float32)), [weights, 1 - weights])
    return [moments.mean, moments.covariance, networks.decode(level, features)]
