"""ONNX Runtime, and opening a network on the CPU with it."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from stylecam.arrays import Floats, Image
from stylecam.errors import StylecamError

FATAL_ONLY = 4  # a severity for ONNX Runtime's log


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


def open_network(path: Path, threads: int) -> Any:  # noqa: ANN401
    runtime = onnx_runtime()
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, FATAL_ONLY
    options.enable_mem_pattern = False  # it would keep a plan for every size of picture
    options.add_session_config_entry("session.use_env_allocators", "1")
    options.add_session_config_entry("session.force_spinning_stop", "1")  # or idle threads hold up the next network
    try:
        # Its fallback would only print the fault, and try the same again.
        return runtime.InferenceSession(
            path.read_bytes(), options, providers=["CPUExecutionProvider"], enable_fallback=0
        )
    except OSError as error:
        raise StylecamError(f"{path}: cannot be read: {error.strerror}") from None
    except Exception:
        raise StylecamError(f"{path}: is damaged, or is not an ONNX model") from None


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
