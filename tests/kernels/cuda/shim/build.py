"""Compiles CUDA C for the host."""

import ctypes
import hashlib
import os
import re
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
BUILT = HERE / "__pycache__"
_FLAGS = ["-std=c++17", "-fPIC", "-ffp-contract=off", "-fno-strict-aliasing", "-Wno-unknown-pragmas"]
# A misaligned access is a fault on a GPU, and an overflow or an index past shared memory gives nonsense.
_SANITIZED = ["-O1", "-g1", "-fsanitize=address,alignment,bounds,signed-integer-overflow", "-fno-sanitize-recover=all"]


def library_of(code, sanitized=False):
    """`code` with a `launch_NAME` and a `sizes_NAME` for each of its kernels."""
    kernels = re.findall(r"^(?:KERNEL|PER_PIXEL)\(.*?\) (\w+)\(", code, re.MULTILINE)
    text = "\n".join(['#include "cuda.h"', code, *(f"EXPORT({name})" for name in kernels)])
    grid = _compiled((HERE / "grid.cpp").read_text(), ["-O2", "-U_FORTIFY_SOURCE", "-fcf-protection=none", "-c"], ".o")
    flags = [*(_SANITIZED if sanitized else ["-O2"]), "-shared", "-Wl,-Bsymbolic", str(grid)]
    return ctypes.CDLL(str(_compiled(text, flags, ".so")))


def _compiled(text, flags, suffix):
    digest = hashlib.sha256(repr((text, flags, _FLAGS, (HERE / "cuda.h").read_text())).encode()).hexdigest()[:16]
    path = BUILT / (digest + suffix)
    if not path.exists():
        BUILT.mkdir(exist_ok=True)
        environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
        with tempfile.TemporaryDirectory(dir=BUILT) as folder:
            draft = Path(folder) / path.name
            command = ["g++", *_FLAGS, *flags, "-I", HERE, "-o", draft, "-x", "c++", "-"]
            subprocess.run(command, input=text, text=True, check=True, env=environment)
            draft.replace(path)
    return path
