"""The live engine's kernels."""

from stylecam.kernels.cpu import bend, colour, fading, follow, gliding, last_pass
from stylecam.kernels.cpu.strokes import shading, sharpening, stamping
from stylecam.kernels.cpu.vectors import tiles, windows
from stylecam.kernels.cuda.pictures import PICTURES
from stylecam.kernels.cuda.program import Program, named

_MOTION = Program(
    "motion.cu",
    **named(bend, "SOFTENING LEAST_STIFFNESS STIFFENING"),
    **named(windows, "MEMORY FORGOTTEN"),
)
_LAYING = Program(
    "laying.cu",
    **named(last_pass, "NODE_BITS RIGID TONE"),
    **named(tiles, "NOISE_BITS GONE GIVING_WAY_BITS"),
    SHIFT_BITS=colour.SHIFT_BITS,
)
_SHADING = Program("shading.cu", **named(shading) | named(sharpening), RIGID=last_pass.RIGID)
_STAMPING = Program("stamping.cu", **named(stamping))

PROGRAMS = [PICTURES, _MOTION, _LAYING, _SHADING, _STAMPING]
LAUNCHES = {
    follow.steady: _MOTION["steady"],
    bend.deform: _MOTION["deform"],
    colour.shift: _LAYING["shift"],
    fading.fade: _LAYING["fade"],
    last_pass.lay: _LAYING["lay"],
    gliding.move: _LAYING["move"],
    sharpening.sharpen: _SHADING["sharpen"],
    shading.shade: _SHADING["shade"],
    stamping.stamp: _STAMPING["stamp"],
}
