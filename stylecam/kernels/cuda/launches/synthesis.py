"""The kernels of guided synthesis. `synthesis.cu` says why a sweep takes two."""

from __future__ import annotations

from stylecam.arrays import DeviceArray
from stylecam.kernels.cpu.synthesis import claim, search, vote
from stylecam.kernels.cuda.launcher import Launcher
from stylecam.kernels.cuda.program import Program, named

_OFFERS_SIZE, _BID_SIZE = 9, 3  # in 64-bit words
_SYNTHESIS = Program(
    "synthesis.cu",
    **named(search, "PHASES FORBIDDEN MOST_DRAWS CHARGE_BITS"),
    **{f"CLAIM_REACH_{n}": reach for n, reach in enumerate(claim.REACHES)},
    OFFERS_SIZE=_OFFERS_SIZE,
    BID_SIZE=_BID_SIZE,
)


def _sweep(gpu: Launcher, field: DeviceArray, active: DeviceArray, *rest: object) -> None:
    *terms, hints, distances, gains, per_draw, octaves, phase, direction, seed = rest
    draws = hints, distances, per_draw, octaves, phase, direction, seed
    offers = gpu.make(_SYNTHESIS["propose"], _one_phase(active, _OFFERS_SIZE), field, active, *terms, *draws)
    gpu.launch(_SYNTHESIS["settle"], field, active, *terms, distances, gains, phase, direction, offers)


def _claim(gpu: Launcher, claims: DeviceArray, errors: DeviceArray, *terms: object) -> None:
    bids = gpu.make(_SYNTHESIS["bid"], _one_phase(claims, _BID_SIZE), claims, *terms)
    gpu.launch(_SYNTHESIS["close_bids"], claims, errors, *terms, bids)


def _one_phase(cells: DeviceArray, depth: int) -> tuple[int, ...]:
    return -(-cells.shape[0] // search.PHASES), cells.shape[1], depth


PROGRAMS = [_SYNTHESIS]
LAUNCHES = {search.sweep: _sweep, search.tally: _SYNTHESIS["tally"], claim.claim: _claim, vote.vote: _SYNTHESIS["vote"]}
