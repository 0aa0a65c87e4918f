"""The CUDA kernels against the CPU's."""

import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.cuda.pictures import GpuPictures
from stylecam.kernels.device import FAMILIES
from stylecam.kernels.parity import compare
from stylecam.kernels.pictures import Pictures

ROOT = Path(__file__).parents[3]


def launches(family):
    return import_module(f"stylecam.kernels.cuda.launches.{family}")


def trials(family):
    return list(import_module(f"stylecam.kernels.parity.{family}").trials(np.random.default_rng(0), (32, 32)))


def wrong(family, *arguments):
    return [each for each in compare(Gpu(), family, *arguments) if not each.agrees]


@pytest.mark.parametrize("size", [(16, 16), (17, 41), (64, 32), (139, 45)], ids=str)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_kernels_match_the_cpus(either, family, size):
    assert wrong(family, sum(size), size) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_they_match_with_blocks_and_threads_run_backwards_and_every_kernel_is_tried(card, family):
    card.reversed = True
    assert wrong(family) == []
    assert set(card.launches) == {name for program in launches(family).PROGRAMS for name in program.entries}


@pytest.mark.parametrize("family", FAMILIES)
def test_no_numba_kernel_is_allowed_any_difference(family):
    tolerances = {each.operation: each.tolerance for each in trials(family) if not isinstance(each.operation, str)}
    assert tolerances == dict.fromkeys(launches(family).LAUNCHES, 0)


def test_each_operation_has_its_own_gpu_version_and_a_trial():
    operations = {name for name in vars(Pictures) if not name.startswith("_")}
    assert operations <= set(vars(GpuPictures))
    assert {f"pictures.{name}" for name in operations} <= {each.name for each in trials("live")}


def test_a_missing_barrier_shows(card):
    card.edit = lambda code: code.replace("grey.columns));\n    }\n    __syncthreads();", "grey.columns));\n    }")
    assert [each.name for each in wrong("live")] == ["pictures.smoothed"]


def test_a_barrier_that_only_some_threads_reach_shows(card):
    card.edit = lambda code: code.replace("if (!out.has(y, x)) return;", "if (!out.has(y, x)) return; __syncwarp();")
    with pytest.raises(AssertionError, match="only some threads of carry"):
        wrong("offsets")


def sanitized(*arguments):
    runtimes = (
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True)
        for name in ("libasan.so", "libstdc++.so")
    )
    paths = [path.strip() for path in runtimes]
    if not Path(paths[0]).is_file():
        pytest.skip("g++ has no AddressSanitizer")
    settings = {"LD_PRELOAD": " ".join(paths), "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0"}
    command = [sys.executable, "-m", "tests.kernels.cuda.sanitized", *arguments]
    return subprocess.run(command, cwd=ROOT, env=os.environ | settings, capture_output=True, text=True)


def test_address_sanitizer_finds_nothing(card):
    result = sanitized()
    assert result.returncode == 0, result.stderr
    assert re.fullmatch(r"([1-9]\d+) of \1 agree\n", result.stdout)


def test_address_sanitizer_would_find_a_read_past_an_array(card):
    assert "AddressSanitizer: heap-buffer-overflow" in sanitized("astray").stderr
