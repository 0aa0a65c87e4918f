"""Paints what the artist left bare in another painting's strokes, so that no photograph is left to show.

It is done to the painting, once, and not to each frame. So it holds for every method, whatever becomes of the tracking.
"""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, Plane, blurred, grown, resized, size_of
from stylecam.engine.settings import Settings
from stylecam.media.files import digest_of
from stylecam.methods.paint_over.findings import findings_in
from stylecam.methods.paint_over.masks import greatest, masses, mixed, stretched
from stylecam.methods.paint_over.passthrough import passthrough_in
from stylecam.methods.paint_over.sides import view_size
from stylecam.methods.settings import MethodSettings
from stylecam.methods.strokes.painter import StrokePainter
from stylecam.perception.blobs import disc
from stylecam.perception.outlines import ovals_of
from stylecam.perception.stream import Perception
from stylecam.style import Style
from stylecam.style.painting import default_style
from stylecam.style.pair import Bare
from stylecam.system.devices import Request, asking_for

_CLOSE = 12  # levels by which a lossy save may have changed the photograph's forms
_FORMS = 1.0, 3.0  # pixels: the sizes of form that outlast such a save
_FAITHFUL = 0.6  # the share of them that a bare piece keeps
_EVIDENCE = 2000.0  # squared levels of form, over a whole piece, that count for as much as flat paint
_RIM = 5  # pixels around a bare piece, in which the marks' own edges are sought
_MARK = 22, 45  # levels from the photograph between which a pixel there becomes the artist's
_SOFT = 0.016  # face sizes of blur, without which the strokes would keep the photograph's own lashes and lines
_LEAST_SOFT = 3.0  # pixels. With less, a woodblock or a drawing traces a small face's finest detail.

_last: dict[tuple[str, Style, Settings], Image] = {}  # an artist saves over one photograph again and again


def underpainted(style: Style, look: Settings) -> Style:
    """`style` itself if nothing is bare, as in a painting that only changes the colours."""
    pair = style._pair
    if pair is None:
        return style
    size = view_size(pair)
    painting, photograph = resized(pair.painting, size), resized(pair.photograph, size)
    passthrough = passthrough_in(pair.painting, pair.photograph, size)
    bare = _bare(painting, photograph, np.zeros_like(passthrough.where) if passthrough.colours else passthrough.where)
    found = findings_in(style, size).faces
    faces = ovals_of(found, size_of(pair.photograph), size) > 0
    if not bare.any() or (passthrough.colours and bare[faces].sum() <= faces.sum() / 2):
        return style
    near = cv2.resize(grown(bare, _RIM) * np.uint8(255), size_of(pair.painting))
    own = cv2.max(255 - near, stretched(greatest(cv2.absdiff(pair.painting, pair.photograph)), *_MARK))
    softened = blurred(pair.photograph, max([_LEAST_SOFT, *(_SOFT * each.size for each in found)]))
    under = _painted(softened, style._beneath or default_style(), look.unfinished)
    glazed = cv2.add(under, cv2.subtract(pair.painting, pair.photograph, dtype=cv2.CV_16S), dtype=cv2.CV_8U)
    return style._repainted(replace(pair, painting=mixed(pair.painting, glazed, own), bare=Bare(pair.painting, bare)))


def _bare(painting: Image, photograph: Image, passthrough: Grey) -> Mask:
    """What is `passthrough`, and each piece that has the photograph's colours and forms: a JPEG loses its grain."""
    gap = greatest(cv2.absdiff(blurred(painting, 1.5), blurred(photograph, 1.5)))
    close = masses((gap <= _CLOSE).view(np.uint8), 2)
    count, pieces = cv2.connectedComponents(close)
    painted, seen = (_forms(each) * cv2.erode(close, disc(3)) for each in (painting, photograph))
    shared, energy = (np.bincount(pieces.ravel(), (each * seen).ravel(), count) for each in (painted, seen))
    return (shared > _FAITHFUL * (energy + _EVIDENCE))[pieces] | (passthrough > 0)


def _forms(image: Image) -> Plane:
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY).astype(np.float32)
    return blurred(grey, _FORMS[0]) - blurred(grey, _FORMS[1])


def _painted(photograph: Image, style: Style, look: Settings) -> Image:
    key = digest_of([repr(photograph.shape).encode(), photograph.tobytes()]), style, look
    if (painted := _last.get(key)) is None:
        with asking_for(Request("cpu")):
            painted = StrokePainter([style], look, MethodSettings()).keyframe(Perception().see(photograph))
        _last.clear()
        _last[key] = painted
    return resized(painted, size_of(photograph))
