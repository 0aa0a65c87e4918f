"""Where skin and hair are not painted quite as they were photographed."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, NEUTRAL, Grey, Plane, between, blended, pixel_grid, ramp, size_of, size_within
from stylecam.engine.colour.readings import Readings
from stylecam.models.face import CHIN, FOREHEAD, JAW, OVAL
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_BEARD, _STUBBLE = 0.035, 150  # face sizes around the jaw; and of 255, how far hair there counts as skin
_WHITE = (1.05, 0.8)  # of the face's tone: a lighter beard is no stubble
_HEAD, _NECK = 1.4, 0.1  # face sizes: the width of a head with room to spare, and how far down its middle line goes
_SHEEN_SIDE = 160  # pixels
_DARK_HAIR, _COLOURLESS = (80, 58), (8, 5)  # levels of luma in its shadows, and of chroma, from which hair is black
_SHINY, _DULLING = 6, 0.97  # levels over its shadows from which it shines, and the share of that which is taken off
_READ_EVERY, _NEWS = 8, 0.15  # frames, and the weight of each new reading of the hair
_CROWN = (0.35, 0.15)  # face sizes below the top of the forehead: lighter hair further down is no shine
_MOST_SHEEN = 120
_LINGERING = 0.9  # of a doubt, a frame later: the parts network is some frames in catching up
_DOUBTS = (0.25, 0.6)  # of the flow's surprise: from which the parts are doubted, and wholly are
_TELLING = (5, 10)  # levels between the chromas of skin and of white, from which colour tells them apart
_SKINLIKE = (0.3, 0.6)  # of the way from white's chromas to skin's
_NO_SKIN = (0, 0.15)  # and the same below which it is no skin, whatever the parts say


class SkinFinder:
    """A fast hand outruns the parts and would leave its colour behind. Where the flow has failed, colour decides."""

    def __init__(self) -> None:
        self._doubt: Plane | float = 0.0

    def follow(self, scene: Scene, seen: Readings) -> Grey:
        """Its share, with stubble and beards, which would otherwise be as blue or green as the painter's darks."""
        ground, _, hair, skin = cv2.split(scene.shares)
        jaws, faces = np.zeros((2, *skin.shape), np.uint8)
        for face in scene.faces:
            face = face.scaled(np.divide(size_of(skin), scene.size))
            draw(jaws, face, [JAW], _STUBBLE * face.presence, grow=_BEARD, smooth=False)
            draw(faces, face, [OVAL], 255, grow=_BEARD, smooth=False)
        self._doubt = doubt = np.maximum(scene.motion.surprise, _LINGERING * self._doubt)
        white = complex(seen.red_cast, seen.blue_cast)
        if telling := float(ramp(abs(way := complex(seen.red, seen.blue) - white), *_TELLING)):
            along = 128 / way.conjugate()
            offset = -((complex(NEUTRAL, NEUTRAL) + white) * along.conjugate()).real
            share = cv2.transform(scene.small, np.array([[0, along.real, along.imag, offset]]))
            # What has none of the skin's colour is no limb, however lately one was there.
            allowed = cv2.LUT(share, (255 * between(1, ramp(LEVELS / 128, *_NO_SKIN), telling)).astype(np.uint8))
            skin = cv2.min(skin, cv2.max(cv2.blur(allowed, (3, 3)), faces))
            if doubt.max() > _DOUBTS[0]:
                weights = cv2.convertScaleAbs(ramp(doubt, *_DOUBTS), alpha=255 * telling)
                weights = cv2.subtract(cv2.resize(weights, size_of(skin)), cv2.max(faces, hair)) * np.float32(1 / 255)
                by_colour = cv2.subtract(
                    cv2.LUT(share, (255 * ramp(LEVELS / 128, *_SKINLIKE)).astype(np.uint8)), ground
                )
                skin = blended(by_colour, skin, weights)
        not_white = cv2.LUT(
            cv2.extractChannel(scene.small, LUMA), (255 * ramp(LEVELS / max(seen.middle, 1), *_WHITE)).astype(np.uint8)
        )
        return cv2.add(skin, cv2.min(cv2.min(hair, not_white), cv2.blur(jaws, (5, 5))))


def limbs_in(skin: Grey, scene: Scene) -> Grey:
    """The `skin` that is neither a face nor a neck."""
    limbs = skin.copy()
    for face in scene.faces:
        face = face.scaled(np.divide(size_of(skin), scene.size))
        neck = face.points[CHIN] + _NECK * (face.points[CHIN] - face.points[FOREHEAD])
        ends = (np.rint(each).astype(int).tolist() for each in (face.centre, neck))
        cv2.line(limbs, next(ends), next(ends), (0,), max(round(_HEAD * face.size), 1))
    return limbs if scene.hands is None else cv2.max(limbs, cv2.min(skin, cv2.resize(scene.hands, size_of(skin))))


class SheenFinder:
    """The shine on one sitter's black hair. Painted, that would be taken for grey hair."""

    def __init__(self) -> None:
        self._frames = 0
        self._shade = self._blackness = 0.0  # of the hair's shadows in levels; from 0 to 1

    def follow(self, scene: Scene) -> Grey | None:
        """In levels, at a reduced size."""
        is_due, self._frames = self._frames % _READ_EVERY == 0, self._frames + 1
        alone = max(0, 1 - abs(sum(face.presence for face in scene.faces) - 1))  # another's hair may well be fair
        if not alone or not (is_due or self._blackness > 0.01):
            return None
        size = size_within(scene.size, _SHEEN_SIDE)
        ycc, hair = cv2.resize(scene.small, size), cv2.extractChannel(cv2.resize(scene.shares, size), Part.HAIR)
        luma = cv2.extractChannel(ycc, LUMA)
        face = max(scene.faces, key=lambda face: face.presence).scaled(np.divide(size, scene.size))
        downwards = (face.points[CHIN] - face.points[FOREHEAD]) / face.size**2
        below = cv2.transform(pixel_grid(size) - face.points[FOREHEAD], downwards[None])
        hair = cv2.multiply(hair, ramp(below, *_CROWN), dtype=cv2.CV_8U)
        if is_due and len(tones := np.sort(luma[hair > 200])):
            lit = (hair > 200) & (luma >= tones[len(tones) // 2])
            shade, (_, red, blue, _) = float(tones[len(tones) // 10]), cv2.mean(ycc, lit.view(np.uint8))
            black = ramp(shade, *_DARK_HAIR) * ramp(abs(complex(red - NEUTRAL, blue - NEUTRAL)), *_COLOURLESS)
            news = _NEWS if self._shade else 1
            self._shade += news * (shade - self._shade)
            self._blackness += news * (float(black) - self._blackness)
        excess = cv2.min(cv2.subtract(cv2.blur(luma, (3, 3)), self._shade + _SHINY), _MOST_SHEEN)
        return cv2.multiply(excess, hair, scale=_DULLING * alone * self._blackness / 255)
