"""How much work a frame gets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """What the engine spends on a frame. Only a live loop that falls behind asks for less than this."""

    patience: int = 1  # networks and repairs run this many times less often
    scale: float = 1.0  # of the size at which frames are painted
