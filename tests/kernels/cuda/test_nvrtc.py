"""The sources as NVIDIA's own compiler sees them. It needs no card."""

import re
from importlib import import_module

import pytest

from stylecam.kernels.cuda.program import OPTIONS, SOURCES
from stylecam.kernels.device import FAMILIES

PROGRAMS = [each for name in FAMILIES for each in import_module(f"stylecam.kernels.cuda.launches.{name}").PROGRAMS]
REPORT = re.compile(r"Function properties for (\w+)\n\D*(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes")


def compiler_log(program, architecture):
    nvrtc = pytest.importorskip(
        "cuda.bindings.nvrtc", reason="NVRTC is not installed: `python start.py --test` does it"
    )
    # CuPy adds -ftz. From its cache, the compiler would report nothing.
    options = [*OPTIONS, "-ftz=true", f"-arch={architecture}", "--ptxas-options=-v", "--no-cache"]
    _, handle = nvrtc.nvrtcCreateProgram(program.text.encode(), program.file.encode(), 0, [], [])
    (status,) = nvrtc.nvrtcCompileProgram(handle, len(options), [each.encode() for each in options])
    log = bytearray(nvrtc.nvrtcGetProgramLogSize(handle)[1])
    nvrtc.nvrtcGetProgramLog(handle, log)
    nvrtc.nvrtcDestroyProgram(handle)
    assert status == nvrtc.nvrtcResult.NVRTC_SUCCESS, log.decode()
    return log.decode()


@pytest.mark.parametrize("architecture", ["sm_75", "sm_89"])
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.file)
def test_every_kernel_compiles_without_a_warning_a_spill_or_a_stack(program, architecture):
    log = compiler_log(program, architecture)
    assert "warning" not in log
    assert {name: sizes for name, *sizes in REPORT.findall(log)} == {name: ["0"] * 3 for name in program.entries}


def test_every_source_is_a_program():
    assert sorted(each.file for each in PROGRAMS) == sorted(path.name for path in SOURCES.glob("*.cu"))
