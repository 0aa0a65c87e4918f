"""When a coat of paint on a canvas is renewed, and how fast the new paint comes in."""

from __future__ import annotations

from typing import NamedTuple


class Pace(NamedTuple):
    """All but the wear are in frames."""

    wear: float  # from which it applies
    rest: int  # from one mend to the next
    due: int  # after which a mend is waited for, where every run must give the same pixels
    fade: int  # over which it comes in


# Paint that is plainly wrong is replaced before it is noticed, and the rest too slowly to be noticed.
_PACES = (
    Pace(wear=0.3, rest=1, due=0, fade=1),
    Pace(wear=0.15, rest=2, due=1, fade=3),
    Pace(wear=0.07, rest=3, due=1, fade=4),
    Pace(wear=0.025, rest=5, due=2, fade=5),
)
_UNWORN = Pace(wear=0, rest=16, due=4, fade=8)  # of the whole coat; the others mend only what is worn
SOME_WEAR, MOST_FADED_WEAR = _PACES[-1].wear, _PACES[1].wear


class Mend(NamedTuple):
    pace: Pace
    everywhere: bool


class Upkeep:
    def __init__(self) -> None:
        self.rested = self._unkept = 0  # frames since the last mend, and since the last whole one
        self._was_unworn = False

    def wait(self) -> None:
        self.rested, self._unkept = self.rested + 1, self._unkept + 1

    def may_be_due(self, patience: int) -> bool:
        """Whether the wear is worth measuring. If there was next to none, that is so in every other frame."""
        is_overdue = self._unkept >= _UNWORN.rest * patience
        return self.rested >= patience and (is_overdue or not (self._was_unworn and self.rested % 2))

    def due(self, wear: float, patience: int, *, everywhere: bool = False) -> Mend | None:
        """The mend that `wear` calls for now, which is taken to be made. One `everywhere` always is."""
        pace = next((each for each in _PACES if wear >= each.wear), _UNWORN)
        self._was_unworn = wear < SOME_WEAR / 2
        everywhere = everywhere or self._unkept >= _UNWORN.rest * patience
        if not everywhere and self.rested < pace.rest * patience:
            return None
        self.rested, self._unkept = 0, 0 if everywhere else self._unkept
        return Mend(pace, everywhere)
