"""From a file to its look."""

from __future__ import annotations

from contextlib import closing
from functools import cache, lru_cache
from pathlib import Path

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.kernels.cpu.launch import threads_here
from stylecam.media.files import check_readable
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box
from stylecam.methods.network.foreign import ForeignLook
from stylecam.methods.network.labels import VERSION, Labels
from stylecam.methods.network.learned import LearnedLook
from stylecam.methods.network.look import Look
from stylecam.methods.network.onnx_file import read_model
from stylecam.methods.network.settings import NetworkSettings, Range
from stylecam.style.builtin import SAMPLE
from stylecam.system.devices import Request, requested

_SAMPLE_BOX = Box((512, 512))


def look_of(settings: NetworkSettings) -> Look:
    """On the device that this thread has asked for. The last few stay open, until their files change."""
    check_readable(path := settings.path)
    status = path.stat()
    return _opened(
        path, settings.ends, threads_here(), requested(), (status.st_ino, status.st_size, status.st_mtime_ns)
    )


@cache
def sample_frame() -> Image:
    with closing(open_file(SAMPLE, _SAMPLE_BOX)) as video:
        return next(video.frames(lambda damage: None)).image


@lru_cache(maxsize=3)
def _opened(path: Path, ends: Range | None, threads: int, device: Request, stamp: object) -> Look:
    model = read_model(path)
    stored = {str(each.key): str(each.value) for each in model.metadata_props}
    if VERSION not in stored:
        return ForeignLook(model, ends, sample_frame(), threads, str(path))
    if ends:
        raise StylecamError(f"{path}: was made by `stylecam learn`, and takes no value range")
    return LearnedLook(model.SerializeToString(), Labels.read(stored, str(path)), threads, str(path))
