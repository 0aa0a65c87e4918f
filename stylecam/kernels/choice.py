"""From the device that was asked for to the one that is used.

"auto" gives a GPU only the work that saves more there than starting one costs. Networks can, and long streams of large
frames. On an H100, no other job was quicker on the card, since the host's part of it is so much the larger.
"""

from __future__ import annotations

import shutil
import threading
from functools import cached_property, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from stylecam.errors import StylecamError
from stylecam.kernels.cpu.launch import Kernel
from stylecam.kernels.device import CPU, Device, DeviceLostError, family_of
from stylecam.kernels.verdicts import digest_of_files, remembered
from stylecam.system.devices import Request, requested

if TYPE_CHECKING:
    from stylecam.kernels.cuda.gpu import Gpu

_START = 1.2  # seconds: the most that an H100 added to a whole process


class _Chooser:
    """Opens the GPU once, checks each family of kernels on it once, and gives each objection once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._gpu: Gpu | None = None
        self._objections: dict[str | None, str | None] = {}
        self._told: set[str] = set()

    def choose(self, request: Request, family: str | None) -> Device:
        with self._lock:
            objection = self._objection(None) or self._objection(family)
            if self._gpu and not objection:
                self._gpu.tell = request.tell
                return CPU if self._gpu.lost else self._gpu
            self.turn_down(request, str(objection))
            return CPU

    def turn_down(self, request: Request, objection: str) -> None:
        if request.name == "cuda":
            raise StylecamError(f"cannot use the GPU: {objection}")
        if objection not in self._told and (request.curious or self._has_nvidia):
            self._told.add(objection)
            request.tell(f"using the CPU: {objection}")

    @cached_property
    def _has_nvidia(self) -> bool:
        return bool(shutil.which("nvidia-smi") or find_spec("cupy"))

    def _objection(self, family: str | None) -> str | None:
        """To the kernels of `family`, or with None, to the GPU itself."""
        if family not in self._objections:
            try:
                self._objections[family] = self._check(family)
            except StylecamError as error:
                self._objections[family] = str(error)
        return self._objections[family]

    def _check(self, family: str | None) -> str | None:
        from stylecam.kernels.cuda.gpu import Gpu

        self._gpu = self._gpu or Gpu()
        if family is None or self._gpu.lost:
            return None
        sources = (path for path in Path(__file__).parent.rglob("*") if path.suffix in (".py", ".cu", ".cuh"))
        facts = *self._gpu.card.identity, family, digest_of_files(sources)
        try:
            return remembered(facts, partial(_mismatch, self._gpu, family))
        except DeviceLostError:
            if family == "live":
                raise
            return None  # work is under way, and goes on without the GPU


def _mismatch(gpu: Gpu, family: str) -> str | None:
    from stylecam.kernels.parity import compare

    wrong = [each.name for each in compare(gpu, family) if not each.agrees]
    return f"the GPU's {wrong[0]} does not match the CPU's; see `stylecam doctor`" if wrong else None


_chooser = _Chooser()


def current(family: str | None = "live", *, saves: float = 0) -> Device:
    """The device for a family of kernels, by this thread's request. With no family, it is not checked.

    A GPU `saves` the work so many seconds for each megapixel that is painted.
    """
    request = requested()
    repays = saves > 0 and saves * request.pixels / 1e6 > _START
    if request.name == "cuda" or (request.name == "auto" and (repays or _wants_cupy(request))):
        return _chooser.choose(request, family)
    return CPU


def _wants_cupy(request: Request) -> bool:
    """Whoever names "auto" is told that it is missing, whatever the job."""
    return request.curious and not find_spec("cupy")


def turn_down(objection: str) -> None:
    """For work that makes its own check of the GPU. It is an error if this thread insists on one."""
    _chooser.turn_down(requested(), objection)


def call(kernel: Kernel, *arguments: object, work: int = 0) -> None:
    """Run `kernel` on NumPy arrays, on the current device."""
    current(family_of(kernel)).call(kernel, *arguments, work=work)
