"""Runs every trial with each array in a block of exactly its own size. `test_parity` starts it under the sanitizer.

With an argument, it first gives one kernel a picture that is a row too short.
"""

import sys

from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.device import FAMILIES
from stylecam.kernels.parity import compare
from tests.kernels.cuda.shim.card import ShimCard

if __name__ == "__main__":
    card = ShimCard(sanitized=True)
    sys.modules["cupy"] = card.cupy
    gpu = Gpu()
    if sys.argv[1:]:
        gpu.pictures.mixed(gpu.empty((9, 9)), gpu.empty((8, 9)), 0.5)
        gpu.card.stream.synchronize()
    findings = [each for family in FAMILIES for each in compare(gpu, family, 1, (41, 27))]
    print(sum(each.agrees for each in findings), "of", len(findings), "agree")
