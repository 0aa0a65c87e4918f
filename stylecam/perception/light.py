"""Makes up for a poor webcam: a dim picture, sensor noise, and exposure that jumps. Good footage passes untouched."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Plane, blended, ramp, resized, size_of

_SAMPLES, _BLOCKS = (96, 72), (16, 12)
_DIM = 110  # the level to which the lights of a dimmer picture are lifted
_GAINS = (0.4, 3.5)
_JUMP, _AGREEMENT = 0.025, 0.35  # a change of log exposure in one frame, and how far the blocks may differ about it
_LIFTING, _EASING = 0.04, 0.008  # of log gain a frame: towards a dim picture's, and back after a jump
_SLACK = 0.12  # of log gain: a picture that is only just dim is left alone
_QUIET = (1.2, 2.2)  # levels of noise at which frames begin to be averaged, and fully are
_MOST_NOISE, _MEMORY = 16, 0.82  # levels, and the most of the average that is kept in a frame
_NOISE_RATE = 0.2  # the weight of each frame in the estimate of noise
_CRUSHED, _BLOWN = 8, 235  # levels beyond which a block does not follow the exposure
_GREEN = 1  # stands for luma


class Light:
    """Acts only while somebody is in view: a night scene may stay dark, and a film may fade."""

    def __init__(self) -> None:
        self.changing = False  # whether the corrected picture is growing lighter or darker
        self._gain = self._noise = 0.0  # a logarithm, and levels
        self._before: Grey | None = None
        self._average: Image | None = None

    def corrected(self, image: Image, peopled: bool) -> Image:
        samples = _sampled(image)
        before, self._before = self._before, samples
        if before is None:
            return image
        if not self._meter(samples, before, peopled):
            noise = peopled * _least_difference(samples, before)
            if noise > _QUIET[0] and min(size_of(image)) > 2:  # a cut or a pan is smooth within the frame
                noise = min(noise, _least_difference(samples, _sampled(image[2:, 2:])))
            self._noise += _NOISE_RATE * (noise - self._noise)
        gain = math.exp(self._gain)
        if gain != 1:
            image = cv2.convertScaleAbs(image, alpha=gain)
        return self._averaged(image, min(gain * self._noise, _MOST_NOISE))

    def _meter(self, samples: Grey, before: Grey, peopled: bool) -> bool:
        """Set the gain, and return whether the exposure has jumped."""
        now, then = (resized(each.astype(np.float32), _BLOCKS).ravel() for each in (samples, before))
        jump = _jump(now, then) if peopled else 0.0
        lights = np.sort(now)[-len(now) // 20]
        wanted = math.log(max(1, _DIM / max(1, lights))) if peopled else 0.0
        least, most = map(math.log, _GAINS)
        self._gain = min(max(self._gain - jump, least), most)
        gap = min(wanted, most) - self._gain
        pace = _LIFTING if gap > 0 and wanted > _SLACK else _EASING
        step = min(max(gap, -pace), pace) if abs(gap) > _SLACK or not wanted else 0.0
        self._gain += step
        self.changing = bool(jump or step)
        return bool(jump)

    def _averaged(self, image: Image, noise: float) -> Image:
        """Over time, wherever nothing moves. Noise would pass for motion, and shake the paint."""
        average, self._average = self._average, image
        if noise <= _QUIET[0] or average is None or average.shape != image.shape:
            return image
        small = (max(1, image.shape[1] // 4), max(1, image.shape[0] // 4))
        now, then = (resized(cv2.cvtColor(each, cv2.COLOR_RGB2GRAY), small) for each in (image, average))
        moved: Plane = np.abs(cv2.blur(cv2.subtract(now, then, dtype=cv2.CV_32F), (3, 3)))
        moved = cv2.blur(cv2.dilate(moved, np.ones((3, 3), np.uint8)), (3, 3))
        still = ramp(moved, 1.5 + noise, 0.7 + 0.4 * noise)  # in levels: more than noise explains, and less
        self._average = blended(average, image, _MEMORY * float(ramp(noise, *_QUIET)) * still)
        return self._average


def _sampled(image: Image) -> Grey:
    return cv2.extractChannel(cv2.resize(image, _SAMPLES, interpolation=cv2.INTER_NEAREST), _GREEN)


def _least_difference(samples: Grey, others: Grey) -> float:
    """In levels, over the blocks that differ least, where there is only noise."""
    differences = resized(cv2.absdiff(samples, others).astype(np.float32), _BLOCKS).ravel()
    return float(np.sort(differences)[len(differences) // 6])


def _jump(now: Floats, then: Floats) -> float:
    """The log of the factor by which nearly all the blocks have changed together; 0 if there is none."""
    usable = (np.minimum(now, then) > _CRUSHED) & (np.maximum(now, then) < _BLOWN)
    if np.count_nonzero(usable) < len(now) // 5:
        return 0.0
    ratios = np.sort(np.log(now[usable] / then[usable]))
    low, middle, high = (float(ratios[len(ratios) * quarter // 4]) for quarter in (1, 2, 3))
    return middle if abs(middle) > _JUMP and high - low < _AGREEMENT * abs(middle) else 0.0
