"""Measures each part of a portrait, and cuts its ribbons."""

from __future__ import annotations

from dataclasses import replace
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Image, Mask, blurred, ramp, resized, size_of, size_within
from stylecam.methods.facestyle.brushes import PartPaint, PortraitBrushes
from stylecam.methods.facestyle.complexion import in_colour
from stylecam.methods.facestyle.study import study_of
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.handling import Handling, inkiness
from stylecam.methods.strokes.palette import COLOUR, Palette, main_colours
from stylecam.methods.strokes.ribbons import CHOICES, cut_ribbons
from stylecam.style import Style
from stylecam.style.marks import Mark
from stylecam.style.painted_parts import outline_of

_FACE, _LONGEST_SIDE = 290, 1100  # pixels: the painting is scaled as for a webcam's sitter
_COLOURS = 10  # of each part
_LEAST_PART = 0.04  # of the face's size squared
_STAND_INS = {  # whose marks each part takes, in order of preference
    Mark.SKIN: (Mark.SKIN,),
    Mark.HAIR: (Mark.HAIR, Mark.BEARD, Mark.CLOTHES, Mark.SKIN),
    Mark.BEARD: (Mark.BEARD, Mark.HAIR, Mark.CLOTHES, Mark.SKIN),
    Mark.CLOTHES: (Mark.CLOTHES, Mark.HEADWEAR, Mark.HAIR, Mark.SKIN),
}
_HAND = Handling(width=0.7, length=4.2, turn=0.6, grain=10, scatter=1, relief=0)
_BOLD = (3.5, 5)  # the grain of the calmest part, between which a painter comes to show every stroke
_BOLD_SKIN = replace(_HAND, grain=13, scatter=1.15)
_SCATTERS = (1.5, 9), (0.25, 1.1)  # levels of the painting's broader marks, and the scatter for those
_SOFTNESS = (1, 5), (4, 1.3)  # levels of its finest marks, and the softness for those
_GLOOM = 30  # levels: darker paint says nothing of a painter's colours
_LEAST_CONTOUR, _PAPER = 0.3, (150, 200)  # a drawn face of those lumas is bare paper, and needs its outline
_GRAINS = (4, 26)  # levels

_made: WeakKeyDictionary[Style, PortraitBrushes] = WeakKeyDictionary()


def portrait_brushes(style: Style) -> PortraitBrushes:
    if style not in _made:
        _made[style] = _prepared(style)
    return _made[style]


def _prepared(style: Style) -> PortraitBrushes:
    assert style._sitter
    study, side = study_of(style), max(style.image.shape)
    size = size_within(size_of(style.image), min(side * min(1, _FACE / style._sitter.face.size), _LONGEST_SIDE))
    painting, usable = resized(style.image, size), style._usable(size)
    colours = cv2.blur(_ycc(painting), (2, 2))
    lit = usable & (colours[..., LUMA] > _GLOOM)
    palette = Palette(main_colours(colours, lit if lit.any() else usable))
    marks, face_size = style._sitter.marks, style._sitter.face.size * max(size) / side
    paints = {mark: (painting, _core(marks == mark, usable)) for mark in Mark}
    paints = {mark: each for mark, each in paints.items() if each[1].sum() > _LEAST_PART * face_size**2}
    face = study.original
    paints[Mark.SKIN] = face, cv2.resize(study.bare.view(np.uint8), size_of(face), interpolation=cv2.INTER_NEAREST) > 0

    sources = {mark: next(each for each in choices if each in paints) for mark, choices in _STAND_INS.items()}
    drawn, pieces = 1 - in_colour(palette), {source: _cut_out(*paints[source]) for source in sources.values()}
    hands = {source: _handling(*piece, drawn) for source, piece in pieces.items()}
    if drawn > 1 / 2 and hands[sources[Mark.CLOTHES]].grain < hands[sources[Mark.HAIR]].grain / 2:
        sources[Mark.CLOTHES] = sources[Mark.HAIR]  # they were left as bare paper, which has no lines to lend
    wall = _handling(*_cut_out(*paints.get(Mark.BACKGROUND, paints[Mark.SKIN])), drawn)
    boldness = (
        float(ramp(min(each.grain for each in (wall, *hands.values())), *_BOLD)) * study.was_bearded * (1 - drawn)
    )
    hands[Mark.SKIN] = hands[Mark.SKIN].towards(_BOLD_SKIN, boldness)
    cut = {source: _brushes_for(*pieces[source], handling) for source, handling in hands.items()}
    firsts = {source: index * _COLOURS * CHOICES for index, source in enumerate(cut)}
    parts = {
        mark: PartPaint(cut[source], firsts[source], source == mark, float(cut[source].palette.tones((0.3,))[0]))
        for mark, source in sources.items()
    }
    ribbons = [np.concatenate(each) for each in zip(*(brushes.ribbons for brushes in cut.values()), strict=True)]
    handling = replace(_HAND, inked=parts[Mark.HAIR].brushes.handling.inked)
    on_paper = drawn * float(ramp(study.skin[LUMA], *_PAPER))
    contour = max(outline_of(style.image, style._sitter), on_paper, _LEAST_CONTOUR)
    return PortraitBrushes(handling, palette, ribbons, parts, study.skin, boldness, contour)


def _ycc(image: Image) -> Floats:
    return cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb).astype(np.float32)


def _core(part: Mask, usable: Mask) -> Mask:
    inner = cv2.erode(part.view(np.uint8), np.ones((7, 7), np.uint8))
    return usable & (cv2.resize(inner, size_of(usable), interpolation=cv2.INTER_NEAREST) > 0)


def _cut_out(painting: Image, part: Mask) -> tuple[Floats, Mask]:
    part = part if part.any() else ~part
    left, top, width, height = cv2.boundingRect(part.view(np.uint8))
    box = np.s_[max(0, top - 8) : top + height + 8, max(0, left - 8) : left + width + 8]
    return _ycc(painting[box]), part[box]


def _handling(ycc: Floats, part: Mask, drawn: float) -> Handling:
    """`drawn`, from 0 to 1, is how nearly the whole painting is of one ink."""
    luma = cv2.extractChannel(ycc, LUMA)

    def strength(band: Floats) -> float:
        return float(np.quantile(blurred(band * band, 4)[part], 0.6)) ** 0.5

    marks, broad = strength(luma - blurred(luma, 2.5)), strength(blurred(luma, 2) - blurred(luma, 5))
    inked = drawn * inkiness(fine := strength(luma - blurred(luma, 1)), broad)
    scatter = float(np.interp(broad, *_SCATTERS)) * (1 - 0.6 * inked)
    softness = float(np.interp(fine, *_SOFTNESS))
    return replace(_HAND, grain=float(np.clip(marks, *_GRAINS)), scatter=scatter, inked=inked, softness=softness)


def _brushes_for(ycc: Floats, part: Mask, handling: Handling) -> Brushes:
    main = main_colours(cv2.blur(ycc, (3, 3)), part, _COLOURS)
    return Brushes(handling, Palette(main), cut_ribbons(ycc, part, main[:, COLOUR], handling))
