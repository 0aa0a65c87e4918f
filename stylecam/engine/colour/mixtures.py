"""The colour that a painter would reach for, for each tone and chroma of anything but skin."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import NEUTRAL, Ints, ramp
from stylecam.engine.colour.palette import Palette
from stylecam.kernels.cpu.strokes.colouring import CHROMA_REACH, CHROMA_STEP, TONE_STEP

_COARSE = 6  # levels between the chromas that are worked out; the rest lie between them
_STRONG = (8, 28)  # chroma from which a thing keeps to its own hue
_CONFORMITY = (0.85, 0.05)  # how much of the painting's usual colour is added: to a grey thing, and to such a one
_SAME_HUE, _SAME_TONE = (13, 10), 35  # levels within which a pure colour draws a mixture to it; less in a flat picture
_PURITY = 0.75  # of the way that the mixture goes


def mixtures_of(palette: Palette, flat: float) -> Ints:
    """As the kernel `colour` reads them."""
    steps = np.arange(-CHROMA_REACH, CHROMA_REACH + 1, _COARSE, dtype=np.float32)
    own = (steps + np.complex64(1j) * steps[:, None]).ravel()
    strong, side = ramp(np.abs(own), *_STRONG), 2 * CHROMA_REACH // CHROMA_STEP + 1
    tones = np.arange(0, 256, TONE_STEP, dtype=np.float32) + TONE_STEP / 2
    aims = own + palette.usual(tones)[:, None] * np.interp(strong, (0, 1), _CONFORMITY).astype(np.float32)
    mixed = palette.mixed(np.repeat(tones, len(own)), aims.ravel()).reshape(aims.shape)
    by_tone = (palette.shares + 1e-3) ** 0.6 * np.exp(-(((tones[:, None] - palette.lumas) / _SAME_TONE) ** 2))
    by_hue = (np.abs(mixed[..., None] - palette.chromas) / np.float32(np.interp(flat, (0, 1), _SAME_HUE))) ** 2
    weights = by_tone[:, None].astype(np.float32) * np.exp(by_hue.min(axis=2, keepdims=True) - by_hue) + 1e-20
    chromas = mixed + _PURITY * ((weights * palette.chromas).sum(axis=2) / weights.sum(axis=2) - mixed)
    planes = chromas.astype(np.complex64).view(np.float32).reshape(len(tones), len(steps), len(steps), 2) + NEUTRAL
    finer = np.diag([CHROMA_STEP / _COARSE] * 3)[:2]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    table = [cv2.warpAffine(each, finer, (side, side), flags=flags, borderMode=cv2.BORDER_REPLICATE) for each in planes]
    return np.clip(np.rint(table), 0, 255).astype(np.uint8).view(np.uint16).squeeze(axis=3)
