"""The live engine's kernels."""

from stylecam.kernels.cpu import bend, follow, render, repair
from stylecam.kernels.cpu.vectors import windows
from stylecam.kernels.cuda.cells import CELLS
from stylecam.kernels.cuda.pictures import PICTURES
from stylecam.kernels.cuda.program import Program, named

_MOTION = Program(
    "motion.cu",
    **named(bend, "SOFTENING LEAST_STIFFNESS STIFFENING"),
    **named(windows, "MEMORY FORGOTTEN"),
)
_REPAIR = Program(
    "repair.cu",
    **named(repair, "COST GUIDE PULL SLACK INSISTENCE TONE FARTHEST_STRAY"),
    **{f"NEAR_REACH_{n}": reach for n, reach in enumerate(repair.NEAR_REACHES)},
    NEIGHBOURS=len(repair.NEIGHBOURS),
)
_RENDER = Program(
    "render.cu",
    **named(render, "CURVE CORRECTION DETAIL FOCUS_DETAIL OBEY WIPE TINT BLEACH"),
    **named(render, "LUMA TONE MOST_RAGGED NO_GAP GOALS"),
)

PROGRAMS = [PICTURES, CELLS, _MOTION, _REPAIR, _RENDER]
LAUNCHES = {
    follow.steady: _MOTION["steady"],
    bend.deform: _MOTION["deform"],
    repair.misfit: _REPAIR["misfit"],
    repair.search: _REPAIR["search"],
    repair.inherit: _REPAIR["inherit"],
    repair.vote: _REPAIR["vote"],
    repair.fade: _REPAIR["fade"],
    render.lay: _RENDER["lay"],
}
