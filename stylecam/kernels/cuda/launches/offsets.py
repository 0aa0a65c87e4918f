"""The kernels that carry a video's keyframes."""

from stylecam.kernels.cpu import offsets
from stylecam.kernels.cuda.program import Program, named

_X, _Y = offsets.FEATHER[0]
_OFFSETS = Program("offsets.cu", **named(offsets, "SEAM RIM SKIPPED FEATHERED"), FEATHER_X=_X, FEATHER_Y=_Y)

PROGRAMS = [_OFFSETS]
LAUNCHES = {offsets.carry: _OFFSETS["carry"], offsets.look_up: _OFFSETS["look_up"]}
