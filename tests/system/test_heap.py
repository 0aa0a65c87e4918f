import platform
import subprocess
import sys

import pytest

SCATTERED = """
import mmap, pathlib
from stylecam.system.heap import trim_heap

def megabytes():
    return int(pathlib.Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6

kept = [b"x" * 100_000 for _ in range(1000)][9::10]
before = megabytes()
trim_heap()
print(before - megabytes())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc")
def test_memory_freed_between_blocks_in_use_goes_back_to_the_system():
    run = subprocess.run([sys.executable, "-c", SCATTERED], capture_output=True, text=True, check=True)
    assert float(run.stdout) == pytest.approx(90, abs=15)
