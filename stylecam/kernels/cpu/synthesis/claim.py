"""PatchMatch in reverse: each patch of the source looks for a cell of the target (Fišer et al. 2016)."""

from __future__ import annotations

from stylecam.arrays import COLUMN, ROW, Ints, Mask
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.synthesis.search import NEVER, PHASES, random_bits, random_step
from stylecam.kernels.cpu.vectors.stacks import Stack, stack_distance

REACHES = (8, 1)  # in cells, of the random steps from the best cell so far
_LISTED = 4  # candidates before those steps


@kernel(
    "i4[:,:,::1], i4[:,::1], b1[:,::1], i4[::1], i4[::1], b1[:,::1], i8[::1], i4[::1], i4[::1], "
    "u1[:,:,::1], u1[:,:,::1], i2[:,:,:], i8, i8, i8, i8"
)
def claim(
    first: int,
    step: int,
    claims: Ints,  # for each patch of the source, a ROW and COLUMN of the target's lattice
    errors: Ints,  # gets the distance of each claim
    claimants: Mask,
    ys: Ints,  # with `xs`, the source's own lattice
    xs: Ints,
    vacant: Mask,
    vacancies: Ints,  # the flat indices of `vacant`
    tops: Ints,
    lefts: Ints,
    source: Stack,
    target: Stack,
    weights: Ints,
    size: int,
    phase: int,
    direction: int,
    seed: int,
) -> None:
    """Give each of the `claimants` in the rows of one `phase` the nearest vacant cell among its candidates.

    Candidates are the present claim, the continuations of the claims behind it along `direction`, one of `vacancies`,
    and random steps.
    """
    rows, columns = claimants.shape
    for i in range(phase + first * PHASES, rows, step * PHASES):
        above = min(max(i - direction, 0), rows - 1)
        for j in range(0 if direction > 0 else columns - 1, columns if direction > 0 else -1, direction):
            if not claimants[i, j]:
                continue
            behind = min(max(j - direction, 0), columns - 1)
            best, best_row, best_column = NEVER, -1, -1
            for n in range(_LISTED + len(REACHES)):
                if n == 0:
                    row, column = claims[i, j, ROW], claims[i, j, COLUMN]
                elif n == 1:
                    row, column = claims[i, behind, ROW], claims[i, behind, COLUMN] + j - behind
                elif n == 2:
                    row, column = claims[above, j, ROW] + i - above, claims[above, j, COLUMN]
                elif n == 3:
                    row, column = divmod(vacancies[random_bits(seed, i, j, n) * len(vacancies) >> 31], len(lefts))
                else:
                    bits, reach = random_bits(seed, i, j, n), REACHES[n - _LISTED]
                    row, column = best_row + random_step(bits, reach), best_column + random_step(bits >> 16, reach)
                row, column = min(max(row, 0), len(tops) - 1), min(max(column, 0), len(lefts) - 1)
                if vacant[row, column] and (row != best_row or column != best_column):
                    error = stack_distance(target, weights, tops[row], lefts[column], source, ys[i], xs[j], size, best)
                    if error < best:
                        best, best_row, best_column = error, row, column
            claims[i, j, ROW], claims[i, j, COLUMN], errors[i, j] = best_row, best_column, best
