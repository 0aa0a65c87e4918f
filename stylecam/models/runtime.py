"""ONNX Runtime, and opening a network with it, on the CPU or the GPU."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from stylecam.arrays import Floats, Image
from stylecam.errors import StylecamError

FATAL_ONLY = 4  # a severity for ONNX Runtime's log
CUDA = "CUDAExecutionProvider"
_CUDA_OPTIONS = {
    "cudnn_conv_algo_search": "HEURISTIC",  # the default times every algorithm, again for each size of picture
    "cudnn_conv_use_max_workspace": "0",
    "arena_extend_strategy": "kSameAsRequested",  # each network has an arena of its own
}
# As CuPy, ONNX Runtime, cuBLAS and C++ put it
_SHORT_OF_MEMORY = ("out of memory", "failed to allocate", "alloc_failed", "bad_alloc", "bad allocation")


@cache
def onnx_runtime() -> Any:  # noqa: ANN401
    """The module, with its telemetry off and one pool of memory for all the networks."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime as runtime

        runtime.disable_telemetry_events()
    except (ImportError, AttributeError) as error:  # removing one of two builds leaves an empty folder
        raise StylecamError("ONNX Runtime does not load; see `stylecam doctor`") from error
    runtime.set_default_logger_severity(FATAL_ONLY)  # its faults come as exceptions too
    memory = runtime.OrtMemoryInfo("Cpu", runtime.OrtAllocatorType.ORT_ARENA_ALLOCATOR, 0, runtime.OrtMemType.DEFAULT)
    runtime.create_and_register_allocator(memory, None)
    return runtime


def open_network(model: Path | bytes, threads: int, name: str = "the network") -> Any:  # noqa: ANN401
    """A session on the CPU. Errors speak of a file by its path, and of bytes by `name`."""
    onnx_runtime()
    name = name if isinstance(model, bytes) else str(model)
    try:
        return _session(model if isinstance(model, bytes) else model.read_bytes(), threads, "CPUExecutionProvider")
    except OSError as error:
        raise StylecamError(f"{name}: cannot be read: {error.strerror}") from None
    except Exception as error:
        raise StylecamError(f"{name}: is damaged, or is not an ONNX model") from error


def check_cuda() -> None:
    if CUDA not in onnx_runtime().get_available_providers():
        raise StylecamError("this ONNX Runtime has no CUDA support; see `stylecam doctor`")


def open_on_card(model: bytes, options: Mapping[str, str]) -> Any:  # noqa: ANN401
    """A session on the GPU, with these options of the CUDA provider. ONNX Runtime's own errors pass through."""
    onnx_runtime().preload_dlls()  # it would not find the libraries that pip installed
    session = _session(model, 1, (CUDA, _CUDA_OPTIONS | dict(options)))
    if CUDA not in session.get_providers():  # if a library is missing, it takes the CPU with no error
        raise RuntimeError("ONNX Runtime could not load CUDA and cuDNN; see `stylecam doctor`")
    return session


def is_short_of_memory(error: Exception) -> bool:
    return isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _SHORT_OF_MEMORY)


def _session(model: bytes, threads: int, provider: object) -> Any:  # noqa: ANN401
    runtime = onnx_runtime()
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, FATAL_ONLY
    options.enable_mem_pattern = False  # it would keep a plan for every size of picture
    options.add_session_config_entry("session.load_model_format", "ONNX")
    options.add_session_config_entry("session.use_env_allocators", "1")
    options.add_session_config_entry("session.force_spinning_stop", "1")  # or idle threads hold up the next network
    # Its fallback would only print the fault, and try the same again.
    return runtime.InferenceSession(model, options, providers=[provider], enable_fallback=0)


@cache
def bundled_network(path: Path, name: str, version: str) -> Any:  # noqa: ANN401
    """It runs on one thread, so that its answer is the same whatever the machine's number of cores."""
    try:
        network = open_network(path, 1)
        if network.get_modelmeta().custom_metadata_map.get(f"stylecam_{name}") != version:
            raise StylecamError(f"{path}: is not the {name} network of this stylecam")
    except StylecamError as error:
        raise StylecamError(f"{error}; install stylecam again") from error
    return network


def planes_of(image: Image) -> dict[str, Floats]:
    """A picture, as the bundled networks take one."""
    return {"picture": np.stack(cv2.split(image)).astype(np.float32)[None]}
