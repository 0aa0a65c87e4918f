"""A frame's full-size pictures. They are made on a device and stay there; only reduced ones reach the host."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from stylecam.arrays import Array, Held, Image, Size, size_of
from stylecam.engine.masks import covers_of, focus_of
from stylecam.guides.tone import relief_of, tone_of
from stylecam.kernels import Device, follow
from stylecam.models.face import Face
from stylecam.motion.flow import Motion

_SKIN_GRAIN = 22  # levels: edges weaker than this are not form
_FORESIGHT = 8  # frames, which is more than perception is ever ahead


class Frame:
    """A frame on a device, as it came and, `corrected` if it has been, at the working `size`."""

    def __init__(self, device: Device, image: Image, size: Size, corrected: Image | None = None) -> None:
        self.device, self.image = device, device.put(image)
        source = self.image if corrected is None or corrected is image else device.put(corrected)
        self.working = device.pictures.resized(source, size)


@dataclass(frozen=True, eq=False)
class Maps:
    """The stroke painter needs no `focus` and no `covers`, so those are made when they are first asked for."""

    device: Device
    image: Held  # the frame as it came
    guide: Held  # uint8 (height, width, 4) at the working size: steadied luma, red and blue chroma, tone
    masks: Callable[[], tuple[Held, list[Held]]]

    @property
    def focus(self) -> Held:
        """uint8: where the frame must show through the paint."""
        return self.masks()[0]

    @property
    def covers(self) -> list[Held]:
        """uint8: the opacity of each part's layer, front to back; none with nobody in view."""
        return self.masks()[1]


def maps_of(
    frame: Frame, faces: Sequence[Face], hands: Array | None, shares: Array, presence: float,
    steadied: Callable[[Held], Held] = lambda luma: luma,
) -> Maps:  # fmt: skip
    device, size = frame.device, size_of(frame.working)
    luma, red, blue = device.pictures.planes(frame.working)
    luma = steadied(luma)
    tone = tone_of(luma, _SKIN_GRAIN, device)
    guide = device.pictures.guide(luma, red, blue, tone, relief_of(tone, shares, device))

    @cache
    def masks() -> tuple[Held, list[Held]]:
        return focus_of(faces, hands, size, device), list(covers_of(shares, presence, size, device)) if presence else []

    return Maps(device, frame.image, guide, masks)


class Foresight:
    """Has a stream's masks made ahead, on the perceiving thread, for as long as they are being used."""

    def __init__(self) -> None:
        self._unused = _FORESIGHT  # frames since they last were

    def applied_to(self, maps: Maps) -> Maps:
        def used() -> tuple[Held, list[Held]]:
            self._unused = 0
            return maps.masks()

        self._unused += 1
        if self._unused < _FORESIGHT:
            maps.masks()
        return replace(maps, masks=used)


class Steadier:
    """Averages a stream's luma along its motion."""

    def __init__(self) -> None:
        self._device: Device | None = None
        self._average: Held = None

    def steadied(self, device: Device, motion: Motion, luma: Held) -> Held:
        before = device.pictures.sixteenths(luma) if motion.cut or device is not self._device else self._average
        after, steady = device.empty(luma.shape, np.uint16), device.empty(luma.shape)
        device.run(follow.steady, luma, before, np.rint(motion.back_at_nodes * 16).astype(np.int32), after, steady)
        self._device, self._average = device, after
        return steady
