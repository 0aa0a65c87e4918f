"""A frame that need not be painted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stylecam.perception.flow import Motion


@dataclass(frozen=True, eq=False)
class Glide:
    """In place of a scene: the frame shows nothing but the last scene's, moved a little."""

    motion: Motion | None  # since that scene; None if nothing has moved
    timings: dict[str, float]
