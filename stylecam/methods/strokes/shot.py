"""The default look for the frames of one shot: a drawing from each, under marks that are carried along."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import DeviceArray, Grey, packed
from stylecam.engine.settings import Settings
from stylecam.engine.warp import shares_of_warps
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.kernels.cpu.strokes import shading
from stylecam.methods.strokes.drawing import Draughtsman, Drawing
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.marks import WAY_UNIT, Marks
from stylecam.methods.strokes.outline import Outline
from stylecam.methods.strokes.sizes import Care, drawing_scale, smallness_of, zoom_for
from stylecam.methods.strokes.survey import Survey
from stylecam.methods.strokes.terms import line_on_features
from stylecam.methods.strokes.tone_map import ToneMap, ToneMapper
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch

_TO_RGB = np.array([[1, 1.403, 0, 0], [1, -0.714, -0.344, 0], [1, 0, 1.773, 0]], np.float32)


class StrokeShot:
    """The figure and the room have a canvas each, or a moving figure would drag the wall's paint with it."""

    def __init__(self, hand: Hand, scene: Scene, look: Settings, care: Care) -> None:
        hand = hand if scene.presence else hand.for_scenery
        self._hand, self._look, self._care, self._frames = hand, look, care, 0
        self._mapper = ToneMapper(hand)
        scale = drawing_scale(scene, look.stroke_size, care.live_pixels)
        self._draughtsman = Draughtsman(hand, scene.size, scale, look.stroke_size)
        self._canvases: dict[bool, Marks] = {}  # by whether it is the figure's; the room's comes first
        self._outline = Outline(self._draughtsman.size, hand.handling.line)
        self.matte: Grey | None = None  # of the last frame, if its room was left out

    @property
    def tone_map(self) -> ToneMap:
        """Of the last frame."""
        return self._mapper.tone_map

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        """Without the room, the picture is valid only under `matte`."""
        if with_room:
            self._outline.forget()
        self.matte = matte = None if with_room else self._outline.follow(scene)
        tone_map = self._mapper.follow(scene)
        drawing = self._draughtsman.draw(scene, tone_map, matte)
        watch.lap("drawing")
        self._follow(scene)
        watch.lap("propagate")
        out = scene.device.full((*scene.size[::-1], 3))
        if drawing:
            self._tend(scene, drawing, with_room)
            watch.lap("repair")
            self._shade(scene, drawing, tone_map, out, with_room)
        self._frames += 1
        return out

    def _follow(self, scene: Scene) -> None:
        figure, ground = shares_of_warps(scene)
        for of_figure, marks in self._canvases.items():
            marks.follow(scene, figure if of_figure else ground if scene.presence else np.ones_like(ground))

    def _tend(self, scene: Scene, drawing: Drawing, with_room: bool) -> None:
        """Make the canvases that this frame needs, drop the others, and repaint the rest if it is time to."""
        needed = [
            side for side, is_needed in ((False, with_room), (True, scene.presence or not with_room)) if is_needed
        ]
        is_due = self._frames % (self._care.repaint_every * scene.patience) == 0
        if is_due or needed != list(self._canvases):
            survey = Survey(scene, drawing, self._hand.handling)
            for of_figure in needed:
                if marks := self._canvases.get(of_figure):
                    marks.repaint(scene, survey)
                else:
                    self._canvases[of_figure] = self._new_canvas(scene, survey, of_figure)
            self._canvases = {of_figure: self._canvases[of_figure] for of_figure in needed}

    def _new_canvas(self, scene: Scene, survey: Survey, of_figure: bool) -> Marks:
        zoom = zoom_for(scene.size, self._look.stroke_size)
        marks = Marks(self._hand, scene, zoom, self._look.seed, of_figure=of_figure)
        if other := self._canvases.get(not of_figure):
            marks.begin_as(other, scene, survey)
        else:
            marks.begin(scene, survey)
        return marks

    def _shade(self, scene: Scene, drawing: Drawing, tone_map: ToneMap, out: DeviceArray, with_room: bool) -> None:
        canvases = list(self._canvases.values())
        hung, terms = [each.hung for each in canvases], tone_map.shading.copy()
        terms[[shading.FREEDOM, shading.SKIN_FREEDOM]] *= WAY_UNIT * canvases[0].zoom
        terms[shading.TREMOR] *= canvases[0].zoom ** 0.7
        smallness = max((smallness_of(face, canvases[0].zoom) for face in scene.faces), default=0)
        terms[shading.FOCUS_WEIGHT] = line_on_features(self._hand.handling, smallness)
        picture, controls = packed(drawing.picture), packed(drawing.controls)
        corner = (each.start for each in drawing.box)
        marks = *hung[0], *hung[-1], int(with_room), scene.device.keep(CUBIC)
        colours = terms, scene.device.keep(_TO_RGB)
        scene.device.run(shading.shade, picture, controls, *corner, *marks, *colours, out, work=picture.size)
