"""The vector code really becomes vector instructions, on this machine and on others."""

import platform
import re
from functools import cache
from unittest import mock

import llvmlite.binding as llvm
import numba
import pytest

from stylecam.kernels import bend, flow, follow, last_pass, masks
from stylecam.kernels.cpu.strokes import shading
from stylecam.kernels.cpu.vectors import lanes, pixels, tiles, windows

# Each target's triple and processor.
TARGETS = {
    "avx2": ("x86_64-unknown-linux-gnu", "haswell"),
    "sse2": ("x86_64-unknown-linux-gnu", "x86-64"),
    "neon": ("aarch64-unknown-linux-gnu", "generic"),
}
# How assembly spells arithmetic on whole vectors.
X86 = {"dot": r"pmaddwd|vpdpwssd", "multiply": r"pmul|pmadd", "shift": r"psllw", "float": r"mulps"}
ARM = {
    "dot": r"[su]m(ull|lal)2?(\.4s|\s+v\d+\.4s)",
    "multiply": r"\b[su]?m(ul|la)l?2?(\.\d[hs]|\s+v\d+\.\d[hs])",
    "shift": r"ushll",
    "float": r"fmul(\.4s|\s+v\d+\.4s)",
}
PICTURE, GREY, PACKED, TABLE, WINDOW = "u1[:,:,::1]", "u1[:,::1]", "u4[:,::1]", "i2[:,::1]", "i2[:,:,::1]"
INTRINSICS = {
    "cubic_quad": (pixels, "dot", [GREY, PICTURE, PACKED, "i8", TABLE]),
    "shifted_quad": (pixels, "multiply", [PACKED, "i8", "i8", PACKED, "i8", "i8"]),
    "shifted_tile": (tiles, "dot", [GREY, PICTURE, "i8", "i8", TABLE, "i8", "i8"]),
    "bounded_row": (tiles, "multiply", [GREY, GREY, "i8", "i4[:,::1]", "i8", "i8", "i8"]),
    "front_row": (tiles, "multiply", [GREY, "i8", PICTURE, "i8", "i8"]),
    "following_row": (tiles, "multiply", [PICTURE, GREY, GREY, GREY, "i8", "i8", GREY, "i8", "i8"]),
    "load_window": (windows, "shift", [WINDOW, GREY, TABLE, TABLE, "i8", "i8"]),
    "window_moments": (windows, "dot", [WINDOW]),
    "window_mismatch": (windows, "dot", [WINDOW, GREY, "i8", "i8"]),
    "average_line": (windows, "multiply", ["u2[:,::1]", GREY, GREY, "i8", "i8", "u2[:,::1]", "i8", "i8"]),
}


@cache
def code_of(name):
    module, _, types = INTRINSICS[name]
    arguments = ", ".join(f"a{index}" for index in range(len(types)))
    return portable_code(eval(f"lambda {arguments}: {name}({arguments})", vars(module)), f"({', '.join(types)},)")


def portable_code(function, signature):
    """Its LLVM code for any processor. Reference counting is left out: it is the host's."""
    with mock.patch.object(lanes, "has_avx2", return_value=False):
        compiled = numba.njit(signature, _nrt=False, no_cpython_wrapper=True)(function)
    return compiled.inspect_llvm(compiled.signatures[0])


def assembly_for(target, code):
    assert not re.findall(r"llvm\.(?:x86|aarch64)[\w.]*", code)  # LLVM would abort on another machine's operation
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    triple, processor = TARGETS[target]
    try:
        machine = llvm.Target.from_triple(triple).create_target_machine(cpu=processor)
    except RuntimeError:
        pytest.skip(f"this LLVM was built without {triple}")
    module = llvm.parse_assembly(code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    return machine.emit_assembly(module)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("name", INTRINSICS)
def test_an_intrinsic_lowers_to_vector_instructions(name, target):
    spelling = ARM if target == "neon" else X86
    assert re.search(spelling[INTRINSICS[name][1]], assembly_for(target, code_of(name)))


@pytest.mark.parametrize(
    ("kernel", "operation"),
    [
        pytest.param(last_pass.lay, "dot", id="lay"),
        pytest.param(last_pass.compose, "dot", id="compose"),
        pytest.param(masks.steady, "float", id="steady masks"),
        pytest.param(follow.refine, "dot", id="refine"),
        pytest.param(follow.steady, "multiply", id="steady"),
        pytest.param(bend.deform, "float", id="deform"),
        pytest.param(flow.spread, "float", id="spread"),
        pytest.param(shading.shade, "dot", id="shade"),
    ],
)
def test_a_kernel_holds_vector_instructions_and_releases_the_gil(kernel, operation):
    spelling = {"x86_64": X86, "amd64": X86, "arm64": ARM, "aarch64": ARM}.get(platform.machine().lower())
    if spelling is None:
        pytest.skip(f"the instructions of {platform.machine()} are not listed")
    compiled = kernel.compile(cached=False)  # what comes from the disk cannot be inspected
    assembly = compiled.inspect_asm(compiled.signatures[0])
    assert re.search(spelling[operation], assembly)
    assert "PyEval_SaveThread" in assembly
