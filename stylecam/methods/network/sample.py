"""What stands for a network's painting, since it has none: in a gallery, behind the figure and by name."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Image
from stylecam.methods.network.opening import look_of, sample_frame
from stylecam.methods.network.settings import NetworkSettings
from stylecam.perception.stream import Perception
from stylecam.style import Style
from stylecam.system.devices import Request, asking_for

_WALL = (480, 640, 3), 190  # its shape and level


def sample_by(settings: NetworkSettings) -> Image:
    """The built-in sample, painted."""
    return _painted(sample_frame(), settings)


def painting_of(settings: NetworkSettings) -> Style:
    """Its backdrop if it has one, or else what it makes of a bare wall."""
    backdrop = look_of(settings).backdrop
    return Style._of_model(
        _painted(np.full(*_WALL, np.uint8), settings) if backdrop is None else backdrop, settings.path
    )


def _painted(picture: Image, settings: NetworkSettings) -> Image:
    with asking_for(Request("cpu")):
        scene = Perception().see(picture)
    return look_of(settings).shot(0)(scene.working, scene)
