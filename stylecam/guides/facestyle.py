"""FaceStyle's three guides for one painting and one photograph, whose faces are of about the same size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Floats, Grey, Image, Places, Plane, pixel_grid, sampled, size_of
from stylecam.guides.appearance import Stack, matched
from stylecam.guides.features import FACE, Feature
from stylecam.guides.portrait import Portrait
from stylecam.guides.position import places_around, position_guide
from stylecam.guides.segmentation import segmentation_guide
from stylecam.guides.tone import DARKS, LIGHTS, MEDIAN, complexion_gain, key_curve, quantiles
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.style.painted_parts import stand_ins_for

_RESIDUAL = 0.11  # its blur in face sizes: the thesis's six levels, on the faces in its pictures
_STRIDE = 4  # statistics are taken at every so many pixels
_MOST_MODELLING = 1.9  # times its own contrast
_FACE_FEATHER = 0.05  # face sizes


@dataclass(frozen=True)
class Relighting:
    """How a part's broad tones depart from the painting's, so that the sitter is still known by them."""

    gain: float  # the share of the contrast gain that is applied away from a face; all of it would blotch a neck
    own_shape: float  # 0: lit as the painting is; 1: as the photograph is
    own_tone: float = 0.0  # 0: as light as the painting's part; 1: as light as the photograph's
    complexion: float = 0.0  # how much darker a dark part stays
    modelling: float = 0.0  # the least, in levels, from its shadows to its lights


_LIGHTS = {
    Part.BACKGROUND: Relighting(0.3, 0.6),
    Part.CLOTHES: Relighting(0.5, 0.9, own_tone=0.3),
    Part.HAIR: Relighting(1.0, 0.6, own_tone=0.35),
    Part.SKIN: Relighting(0.3, 0.5, complexion=0.3),
}


@dataclass(frozen=True, eq=False)
class GuidePair:
    source: Bytes
    target: Bytes


@dataclass(frozen=True, eq=False)
class FaceGuides:
    painting: Portrait
    photograph: Portrait
    segmentation: GuidePair
    position: GuidePair
    appearance: GuidePair  # within the tones that the painting has for each part
    wanted: Grey  # the appearance that the photograph calls for, whether the painting has it or not
    places: Places  # in the painting, for each pixel of the photograph
    stand_ins: Mapping[Part, Part]


def face_guides(painting: Portrait, photograph: Portrait, skin: Relighting | None = None) -> FaceGuides:
    """Given the light for the `skin`, that is the only part that is to be painted."""
    (sitter,) = painting.faces
    areas = np.array(cv2.sumElems(painting.shares)) / 255 / sitter.size**2
    stand_ins = stand_ins_for(dict(zip(FIGURE_PARTS, areas, strict=True)))
    places = places_around(sitter, photograph.faces, painting.size, photograph.size)
    segmentation = GuidePair(*(segmentation_guide(each, stand_ins) for each in (painting, photograph)))
    position = GuidePair(*(position_guide(each, painting.size) for each in (pixel_grid(painting.size), places)))
    grey = _grey(painting.image)
    wanted, available = _appearance(painting, photograph, places, stand_ins, {Part.SKIN: skin} if skin else _LIGHTS)
    return FaceGuides(
        painting, photograph, segmentation, position, GuidePair(grey, available), wanted, places, stand_ins
    )


def _appearance(
    painting: Portrait,
    photograph: Portrait,
    places: Places,
    stand_ins: Mapping[Part, Part],
    lights: Mapping[Part, Relighting],
) -> tuple[Grey, Grey]:
    """The wanted appearance, and the same kept to the painting's tones."""
    depth = max(2, round(math.log2(_RESIDUAL * painting.faces[0].size)))
    painted, seen = _grey(painting.image), _grey(photograph.image)
    key = key_curve(_tones(seen, np.ones_like(seen)), _tones(painted, np.ones_like(painted)))
    on_face = photograph.region(Feature(FACE), feather=_FACE_FEATHER)
    wanted, available = (np.zeros(seen.shape, np.float32) for _ in range(2))
    total = np.full(seen.shape, 1e-3, np.float32)
    for part, light in lights.items():
        share = cv2.extractChannel(photograph.shares, part)
        source = cv2.extractChannel(painting.shares, stand_ins[part])
        if not share.any():
            continue
        box = _box(share)
        own, theirs = _tones(seen, share), _tones(painted, source)
        exposure = _exposure(own, theirs) if part == Part.SKIN else 1.0
        stack = Stack.of(seen[box] * np.float32(exposure), _well_inside(share[box]), depth)
        origin = _box(source)
        example = Stack.of(painted[origin].astype(np.float32), _well_inside(source[origin]), depth)
        within = places[box] - np.array([origin[1].start, origin[0].start], np.float32)
        result = matched(stack, example, within, light.own_shape, np.maximum(on_face[box], light.gain))
        result += light.own_tone * float(np.interp(own[MEDIAN], LEVELS, key) - theirs[MEDIAN])
        if light.modelling:
            result = _modelled(result, share[box] * on_face[box], light.modelling)
        result *= complexion_gain(own, light.complexion)
        weight = share[box] * np.float32(1 / 255)
        total[box] += weight
        wanted[box] += weight * result
        available[box] += weight * (result if part == Part.SKIN else np.clip(result, theirs[DARKS], theirs[LIGHTS]))
    beyond = np.float32(1e-3) * sampled(painted, places)  # where no part is to be painted, it is the painting's own
    return _levels((wanted + beyond) / total), _levels((available + beyond) / total)


def _modelled(tones: Plane, weights: Floats, least: float) -> Plane:
    """With its contrast raised about the middle of what `weights` marks, until it spans `least` levels."""
    _, shadow, middle, light, _ = quantiles(_levels(tones[::_STRIDE, ::_STRIDE]), weights[::_STRIDE, ::_STRIDE])
    gain = float(np.clip(least / (light - shadow + 1), 1, _MOST_MODELLING))
    beyond = least * np.tanh((tones - middle) / least)  # a deep shadow or a brow gains no more than a half-tone
    return (tones + (gain - 1) * beyond).astype(np.float32)


def _exposure(seen: Floats, painted: Floats) -> float:
    """The gain that takes dim skin half-way to the painted skin's tone, by half a stop at the most."""
    return float(np.clip(painted[MEDIAN] / (seen[MEDIAN] + 1), 1, 2) ** 0.5)


def _grey(image: Image) -> Grey:
    return cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)


def _tones(grey: Grey, share: Grey) -> Floats:
    return quantiles(grey[::_STRIDE, ::_STRIDE], share[::_STRIDE, ::_STRIDE].astype(np.float32) ** 3)


def _well_inside(share: Grey) -> Plane:
    """A mask from 0 to 1 that leaves out the rim, where a neighbour's tone is mixed in."""
    return cv2.LUT(share, (LEVELS / 255) ** 4)


def _box(share: Grey) -> tuple[slice, slice]:
    left, top, width, height = cv2.boundingRect(share) if share.any() else (0, 0, *size_of(share))
    return np.s_[top : top + height, left : left + width]


def _levels(values: Floats) -> Grey:
    return cv2.convertScaleAbs(np.maximum(values, 0))
