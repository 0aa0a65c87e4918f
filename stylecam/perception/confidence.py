"""How far to follow the flow at each pixel, with the person and the background moving apart."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import LUMA, Flow, Grey, Plane, blurred, pixel_grid, sampled, size_of
from stylecam.perception.dense_flow import Link
from stylecam.perception.flow import spread
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.perception.steps import Step
from stylecam.perception.trace import Trace

_DIVERGENCE, _MISMATCH = 0.3, 10.0  # sigma F, and sigma I in levels
_CLOSING = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))
_SPILL = np.ones((9, 9), np.uint8)  # the flow of a moving outline reaches this far past it
_STIFFNESS = 0.05
_TEXTURED = 3  # levels of fine detail that the flow can be trusted on


def layers_of(scene: Scene) -> Grey:
    """1 on people and 0 on the background."""
    return (cv2.resize(cv2.extractChannel(scene.shares, Part.BACKGROUND), scene.size) < 128).view(np.uint8)


def layered_flow(link: Link, layers: Grey, view: Grey) -> Flow:
    """The flow at the size of `layers`. The background's is its own, continued over bare walls and up to the figure."""
    clear = 1 - cv2.dilate(cv2.resize(layers, size_of(view), interpolation=cv2.INTER_NEAREST), _SPILL)
    detail = blurred(cv2.absdiff(view, blurred(view, 2)).astype(np.float32), 2)
    texture = np.minimum(detail / _TEXTURED, 1) ** 2
    ground = Link(spread(link.back, clear * texture, _STIFFNESS), link.forward)
    return cv2.copyTo(link.trace().at(size_of(layers)), layers, ground.trace().at(size_of(layers)))


def confidence_of(flow: Flow, luma: Grey, before: Grey, layers: Grey, layers_before: Grey) -> Plane:
    """C of equation 9 in the texture paper, closed as it says, and 0 where a pixel has changed layer."""
    places = flow + pixel_grid(size_of(flow))
    across, down = cv2.split(flow)
    divergence = cv2.Sobel(across, -1, 1, 0, scale=1 / 8) + cv2.Sobel(down, -1, 0, 1, scale=1 / 8)
    mismatch = cv2.subtract(luma, sampled(before, places), dtype=cv2.CV_32F)
    doubt = 1 - cv2.exp(-0.5 * ((divergence / _DIVERGENCE) ** 2 + (mismatch / _MISMATCH) ** 2))
    same = sampled(layers_before, places, cv2.INTER_NEAREST) == layers
    return (1 - cv2.morphologyEx(doubt, cv2.MORPH_CLOSE, _CLOSING)) * same


class Tracer:
    """Traces each frame of a shot back to the one before. It is made from the first."""

    def __init__(self, scene: Scene) -> None:
        self._luma, self.layers = cv2.extractChannel(scene.guide, LUMA), layers_of(scene)

    def trace(self, step: Step, scene: Scene) -> Trace:
        """Its reliability is the confidence, which is 0 at the start of a shot."""
        luma, layers = self._luma, self.layers
        self._luma, self.layers = cv2.extractChannel(scene.guide, LUMA), layers_of(scene)
        if step.link is None:
            return Trace(scene.size, np.zeros((*luma.shape, 2), np.float32), np.zeros(luma.shape, np.float32))
        flow = layered_flow(step.link, self.layers, step.view)
        return Trace(scene.size, flow, confidence_of(flow, self._luma, luma, self.layers, layers))


class WholePixelTracer(Tracer):
    """For carrying a field of whole pixels. The fractions are kept, so that slow motion is not lost."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._owed: Flow = np.zeros((*self.layers.shape, 2), np.float32)

    def trace(self, step: Step, scene: Scene) -> Trace:
        trace = super().trace(step, scene)
        wanted = trace.back + trace.carry(self._owed, cv2.INTER_NEAREST)
        steps = np.rint(cv2.medianBlur(wanted, 5))  # neighbours step together, or strokes would crumble
        self._owed = (wanted - steps).clip(-1, 1)
        return replace(trace, back=steps)
