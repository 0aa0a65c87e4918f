"""A slow pan over hills, and the same with each way in which light comes and goes."""

import numpy as np

from tests.pictures import shifted, terrain

COUNT = 44


def pan(upside_down=False):
    hills = terrain(160, 120)
    return [shifted(255 - hills[:, ::-1] if upside_down else hills, 0.5 * number, 0) for number in range(COUNT)]


def mixed(frames, others, shares):
    return [
        np.clip(np.rint((1 - share) * frame + share * other), 0, 255).astype(np.uint8)
        for frame, other, share in zip(frames, others, shares, strict=True)
    ]


def falling(start, end):
    """1 until frame `start`, and 0 from frame `end`."""
    return np.interp(np.arange(COUNT), (start, end), (1, 0))


def at(*numbers):
    return np.isin(np.arange(COUNT), numbers).astype(float)


BLACK, WHITE = [0.0] * COUNT, [255.0] * COUNT
CHANGES = {  # each is over by frame 24
    "fade from black": lambda: mixed(pan(), BLACK, falling(3, 20)),
    "fade from white": lambda: mixed(pan(), WHITE, falling(0, 12)),
    "dip to black": lambda: mixed(pan(), BLACK, np.minimum(1 - falling(3, 10), falling(14, 22))),
    "lamp": lambda: mixed(pan(), BLACK, 0.75 * falling(13, 14)),
    "dissolve": lambda: mixed(pan(), pan(upside_down=True), falling(8, 22)),
}
FLASHES = {
    "burnt out": lambda: mixed(pan(), WHITE, 0.97 * at(9)),
    "dying away": lambda: mixed(pan(), WHITE, 0.7 * at(9) + 0.4 * at(10) + 0.15 * at(11)),
    "dropped": lambda: mixed(pan(), BLACK, at(9, 10)),
}
