"""Takes frames from a video at a steady rate."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from stylecam.arrays import Image
from stylecam.media.opening import open_file

_ROUNDING = 0.002  # seconds: Matroska keeps times to a millisecond


@dataclass(frozen=True, eq=False)
class Sample:
    image: Image
    frame: int
    time: float
    last: bool = False


def samples_of(path: Path, fps: float, warn: Callable[[str], None]) -> Generator[Sample, None, None]:
    """The first frame in each 1 / `fps` seconds. None is taken twice, however slow or uneven the video is."""
    with closing(open_file(path)) as video:
        video.soundtrack = None
        held, start, taken = None, None, -1
        for number, frame in enumerate(video.frames(warn)):
            start = frame.time if start is None else start
            period = math.floor((frame.time - start + _ROUNDING) * fps)
            if period > taken:
                if held:
                    yield held
                held, taken = Sample(frame.image, number, round(frame.time - start, 3)), period
        if held:
            yield replace(held, last=True)


def expected_samples(path: Path, fps: float) -> int:
    """About how many there will be, told without decoding."""
    try:
        with closing(open_file(path)) as video:
            return max(1, math.ceil(video.count_packets() * min(1, fps / video.rate)))
    except Exception:  # it is reported when the video's turn comes
        return 1
