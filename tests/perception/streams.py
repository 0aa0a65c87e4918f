"""Frames given to the flow the way a stream gives them."""

import numpy as np

from stylecam.arrays import pixel_grid, size_of
from stylecam.perception.flow import FlowTracker, Motion
from tests.pictures import grey


def motions(frames):
    flow = FlowTracker()
    return [flow.follow(grey(frame), size_of(frame)) for frame in frames]


def known_motion(frame, back):
    """Wholly reliable motion, where `back(x, y)` gives the way from each point to where it was."""
    x, y = pixel_grid((frame[0] // 4, frame[1] // 4)).transpose(2, 0, 1) * 4 + 1.5
    ones = np.ones_like(x)
    return Motion(frame, np.dstack([ones * each for each in back(x, y)]).astype(np.float32), ones, 0 * ones, ones)
