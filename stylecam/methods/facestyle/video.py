"""FaceStyle on video: each frame is synthesized from the last one's field, with the last one's paint as a guide."""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import Image, blended, blurred, pixel_grid
from stylecam.engine.changeover import Changeover
from stylecam.engine.renderer import Renderer
from stylecam.engine.settings import Settings
from stylecam.guides.facestyle import face_guides
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.assembly import Assembly
from stylecam.methods.facestyle.method import skin_mask
from stylecam.methods.facestyle.pairing import looks_away, main_face, sized, turn_for
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.methods.facestyle.retouch import retouched
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.facestyle.study import study_of
from stylecam.methods.facestyle.weights import eyes_and_mouth, weighted
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.synthesis import Guide, SynthesisSettings, synthesize
from stylecam.perception.confidence import Tracer
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step
from stylecam.perception.trace import Trace
from stylecam.style import Style

_WARM = SynthesisSettings(levels=1, iterations=2, search_iterations=2, uniformity=500)
_TEMPORAL = 4.0  # the temporal guide's weight, where the flow is trusted
_TRUSTED = 0.2  # the trust above which the search starts from the last frame's field
_STEADYING = 0.7  # of the last frame's paint that is kept there: patches sit on whole pixels, and would tremble
_RESCALE = 1.6  # a face that grows or shrinks by this factor gets the painting at a new scale
_CHANGEOVER = 7  # frames between FaceStyle and the default look, which paints when no face is in view


class FaceStyleShot:
    def __init__(
        self, style: Style, look: Settings, settings: FaceStyleSettings, scene: Scene, state: State | None
    ) -> None:
        self._style, self._look, self._settings = style, look, settings
        self._assembly = Assembly(style, look) if settings.retouch else None
        self._tracer = Tracer(scene)
        self._renderer: Renderer | None = None
        self._last: State = dict(state or {})  # the painting's scale, side and turn, the field, the paint, the picture
        self._changeover = Changeover(self._last.get("picture"))
        if self._assembly and state:
            self._assembly.body(scene)
            self._changeover.begin(_CHANGEOVER)  # the strokes are new

    def paint(self, step: Step, scene: Scene) -> Image:
        had_face, trace = "field" in self._last, self._tracer.trace(step, scene)
        trace = replace(trace, reliability=blurred(trace.reliability, 1.5))
        body = self._assembly.body(scene) if self._assembly else None
        if scene.is_portrait:
            photograph = photographed_portrait(scene, scene.size)
            self._renderer, picture = None, self._synthesized(photograph, trace)
            if self._assembly and body is not None:
                picture = self._assembly.with_skin(body, scene, photograph, picture)
        elif body is not None:
            self._last, picture = {}, body
        else:
            self._renderer = self._renderer or Renderer(
                self._style, self._look.unfinished, StrokeLayers(self._style, lightened=False)
            )
            self._last, picture = {}, cv2.resize(self._renderer.paint(scene), scene.size)
        if had_face != ("field" in self._last):
            self._changeover.begin(_CHANGEOVER)
        self._last["picture"] = picture = self._changeover.eased(picture, trace)
        return picture

    def state(self) -> State:
        return self._last

    def _synthesized(self, photograph: Portrait, trace: Trace) -> Image:
        last, (face, scale) = self._last, main_face(photograph)
        scale = face.size if self._assembly else scale * self._look.stroke_size
        warm = "field" in last and abs(math.log(scale / last["pose"][0])) < math.log(_RESCALE)
        before = float(last["pose"][2]) if warm else 0
        turn = turn_for(face, before)
        warm = warm and turn == before
        face_size = last["pose"][0] if warm else scale
        study = study_of(self._style, face_size) if self._assembly else None
        original = study.portrait if study else painted_portrait(self._style)
        mirrored = last["pose"][1] if warm else looks_away(original.faces[0], face)
        pose = np.array([face_size, mirrored, turn])
        painting = sized(original.mirrored() if mirrored else original, face_size).turned(turn)
        guides = face_guides(painting, photograph, study.light if study else None)
        channels, search, start = weighted(guides, self._settings), SynthesisSettings(), guides.places
        if "field" in last:
            trust = trace.reliability * (1 - eyes_and_mouth(photograph))
            carried = trace.carry(last["paint"], cv2.INTER_LANCZOS4)
            channels.append(Guide(painting.image, carried, _TEMPORAL, trust))
        if warm:
            field = trace.places(trace.frame) + trace.carry(last["field"] - pixel_grid(trace.frame), cv2.INTER_NEAREST)
            search, start = _WARM, np.where(trust[..., None] > _TRUSTED, field, start)
        search = replace(search, seed=self._look.seed)
        where = skin_mask(photograph) if study else None
        result = synthesize(
            painting.image, channels, search, source_mask=painting.usable, target_mask=where, start=start
        )
        paint = blended(carried, result.image, _STEADYING * trust) if warm else result.image
        self._last = {"pose": pose, "field": result.field.astype(np.float32), "paint": paint}
        return retouched(paint, guides, study.light, self._settings.retouch) if study else paint
