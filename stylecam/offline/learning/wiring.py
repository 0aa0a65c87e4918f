"""The network's shape: a U-Net whose skips are sums, with nothing but 3x3 convolutions, so that int8 runs it fast.

It has no layer that looks at the whole picture, which would make a wall change when a hand comes into view.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol, TypeVar

from stylecam.arrays import Floats

T = TypeVar("T")
Weights = Mapping[str, Floats]  # NAME.weight and NAME.bias, for each convolution
_RESIDUALS = (0, 0, 1, 2), (0, 1, 1)  # at a half, a quarter, an eighth and a sixteenth: going down, and coming up


class Operations(Protocol[T]):
    def convolved(self, name: str, maps: T, *, stride: int = 1, rectified: bool = True) -> T: ...

    def added(self, first: T, second: T) -> T: ...

    def doubled(self, maps: T) -> T: ...

    def unfolded(self, maps: T) -> T:
        """Twelve channels as the red, green and blue of four pixels each, brought into 0..1."""


def wired(do: Operations[T], planes: T) -> T:
    """From planes in -0.5..0.5 to the painted picture. The widths are those of the weights that `do` has."""

    def refined(name: str, maps: T, count: int) -> T:
        for number in range(count):
            inner = do.convolved(f"{name}_{number}a", maps)
            maps = do.added(maps, do.convolved(f"{name}_{number}b", inner, rectified=False))
        return maps

    maps, skips = planes, []
    for level, count in enumerate(_RESIDUALS[0]):
        maps = refined(f"down{level}", do.convolved(f"down{level}", maps, stride=2), count)
        skips.append(maps)
    for level in reversed(range(len(_RESIDUALS[1]))):
        maps = do.added(skips[level], do.doubled(do.convolved(f"narrow{level}", maps)))
        maps = refined(f"up{level}", maps, _RESIDUALS[1][level])
    return do.unfolded(do.convolved("paint", do.convolved("mix", maps), rectified=False))
