"""The checks of everything but the GPU."""

from __future__ import annotations

import platform
from contextlib import closing
from importlib.metadata import version

import av
import numpy as np
from llvmlite import binding as llvm

from stylecam.arrays import size_of
from stylecam.doctor.diagnosis import Diagnosis, State
from stylecam.errors import StylecamError
from stylecam.kernels import thread_count
from stylecam.media.cameras import describe_cameras, open_default_camera
from stylecam.media.pixels import Box
from stylecam.models.networks import NETWORKS
from stylecam.realtime.capture import Capture
from stylecam.realtime.virtual_camera import VirtualCamera

_ENCODERS = {"libx264": "H.264", "aac": "AAC"}
_VECTORS = {"avx512bw": "AVX-512", "avx2": "AVX2", "neon": "NEON"}  # by LLVM's names, widest first


def system() -> Diagnosis:
    software = f"stylecam {version('stylecam')}, Python {platform.python_version()}"
    return Diagnosis(State.OK, "system", f"{software}, {platform.system()} {platform.machine()}")


def networks() -> Diagnosis:
    try:
        NETWORKS.detect_faces(np.zeros((64, 64, 3), np.uint8), far=False)
    except StylecamError as error:
        return Diagnosis(State.FAILED, "MediaPipe", str(error))
    return Diagnosis(State.OK, "MediaPipe", version("mediapipe"))


def cameras() -> Diagnosis:
    notes: list[str] = []
    try:
        if (camera := open_default_camera(tell=notes.append)) is None:
            remedy = "none was found: plug one in, or give a file or a stream as --source"
            return Diagnosis(State.MISSING, "camera", "; ".join([remedy, *notes]))
        with closing(Capture(camera, notes.append)) as capture:
            first = capture.take()
    except StylecamError as error:
        return Diagnosis(State.FAILED, "camera", str(error))
    assert first
    found = "{} gives {}x{} ({})".format(camera.name, *size_of(first.frame.image), describe_cameras())
    return Diagnosis(State.OK, "camera", "; ".join([found, *notes]))


def encoders() -> Diagnosis:
    if absent := [title for name, title in _ENCODERS.items() if name not in av.codecs_available]:
        remedy = "install PyAV from its wheel, which has both: `pip install --force-reinstall --only-binary av av`"
        return Diagnosis(State.FAILED, "encoders", f"no {' or '.join(absent)}, so nothing can be recorded; {remedy}")
    return Diagnosis(State.OK, "encoders", " and ".join(_ENCODERS.values()))


def virtual_camera() -> Diagnosis:
    try:
        camera = VirtualCamera(Box((640, 480)), lambda trouble: None)
    except StylecamError as error:
        return Diagnosis(State.MISSING, "virtual camera", str(error))
    camera.close()
    return Diagnosis(State.OK, "virtual camera", camera.device)


def vectors() -> Diagnosis:
    """The kernels are compiled for the processor at hand. Every 64-bit ARM has NEON, whether it says so or not."""
    features = {"neon": True} if platform.machine().lower() in ("arm64", "aarch64") else llvm.get_host_cpu_features()
    processor = f"{llvm.get_host_cpu_name()}, threads: {thread_count()}"
    if widest := next((title for name, title in _VECTORS.items() if features.get(name)), None):
        return Diagnosis(State.OK, "vector instructions", f"{widest} ({processor})")
    remedy = "use a smaller --size; in a virtual machine, pass the host's processor through"
    return Diagnosis(State.MISSING, "vector instructions", f"no AVX2 ({processor}), so painting is slower: {remedy}")
