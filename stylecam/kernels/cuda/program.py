"""A file of CUDA C, and what its kernels' declarations say about launching them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

import numpy as np

from stylecam.kernels import geometry
from stylecam.kernels.cpu.sampling import PHASE_BITS
from stylecam.kernels.cpu.vectors.pixels import CUBIC_BITS

SOURCES = Path(__file__).parent / "sources"
OPTIONS = ("--std=c++17", "--fmad=false")

_SHARED = {"PATCH": geometry.PATCH, "CELL": geometry.CELL, "NODE": geometry.NODE}
_SHARED |= {"PHASE_BITS": PHASE_BITS, "CUBIC_BITS": CUBIC_BITS}
_TYPES = {
    "flag": np.bool_,
    "u8": np.uint8,
    "i16": np.int16,
    "u16": np.uint16,
    "i32": np.int32,
    "u32": np.uint32,
    "i64": np.int64,
    "f32": np.float32,
    "f64": np.float64,
}
_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)
_PER_PIXEL = re.compile(r"^#define PER_PIXEL\(over\) (.+)$", re.MULTILINE)
_KERNEL = re.compile(r"^KERNEL\((\w+), (\w+), (\w+), (\w+)\) (\w+)\(([^)]*)\)", re.MULTILINE)
_PARAMETER = re.compile(r"(?:(In|Out|InOut)<(\w+)>|(\w+)) (\w+)")


@dataclass(frozen=True)
class Parameter:
    name: str
    type: type[np.generic]
    way: str  # "In", "Out" or "InOut" for an array, and empty for a number


@dataclass(frozen=True, eq=False)
class Entry:
    """One kernel. `common.cuh` explains its launch shape."""

    program: Program
    name: str
    parameters: list[Parameter]
    threads: int
    over: int  # the place of that argument
    tile: tuple[int, int]

    def blocks(self, shape: tuple[int, ...]) -> tuple[int, int]:
        """How many along x and y, when the argument `over` has this shape."""
        rows, columns = self.tile
        if not rows:
            return 1, 1
        down = -(-shape[0] // rows)
        return (-(-shape[1] // columns), down) if columns else (down, 1)


class Program:
    """`constants` are those that the file shares with Python."""

    def __init__(self, file: str, **constants: float) -> None:
        self.file, self._constants = file, _SHARED | constants

    def __getitem__(self, name: str) -> Entry:
        return self.entries[name]

    @cached_property
    def text(self) -> str:
        """With its headers pasted in, because CuPy's cache would not notice a change to one."""
        lines = [_declared(name, value) for name, value in self._constants.items()]
        return "\n".join([*lines, _INCLUDE.sub(lambda found: _read(found[1]), _read(self.file))])

    @cached_property
    def entries(self) -> dict[str, Entry]:
        per_pixel = _PER_PIXEL.findall(self.text)[0].replace("over", r"\1")
        text = re.sub(r"^PER_PIXEL\((\w+)\)", per_pixel, self.text, flags=re.MULTILINE)
        return {found[4]: self._entry(*found) for found in _KERNEL.findall(text)}

    def _entry(self, threads: str, over: str, rows: str, columns: str, name: str, declared: str) -> Entry:
        parameters = [
            Parameter(called, _TYPES[element or number], way)
            for way, element, number, called in _PARAMETER.findall(declared)
        ]
        tall, wide = (int(self._constants.get(side, side)) for side in (rows, columns))
        return Entry(self, name, parameters, int(threads), [each.name for each in parameters].index(over), (tall, wide))


def named(module: ModuleType, names: str = "") -> dict[str, float]:
    """The constants of `module` that `names` lists, with spaces between; or else all its public numbers."""
    numbers = (name for name, value in vars(module).items() if isinstance(value, int | np.float32) and name[0] != "_")
    return {name: getattr(module, name) for name in names.split() or numbers}


def _declared(name: str, value: float) -> str:
    literal = f"{float(value)!r}f" if isinstance(value, np.float32) else repr(value)
    return f"[[maybe_unused]] constexpr auto {name} = {literal};"


def _read(file: str) -> str:
    return (SOURCES / file).read_text(encoding="utf-8")
