"""Paints a stream of scenes with a painting that was made over a photograph. A still is a stream of one."""

from __future__ import annotations

from functools import partial

import cv2
import numpy as np

from stylecam.arrays import ALPHA, Grey, Image, size_of, size_within
from stylecam.engine.background import AUTO, ROOM
from stylecam.engine.finish import figure_matte, finish, finish_coloured, with_background
from stylecam.engine.settings import Settings
from stylecam.engine.stack import shares_of_drapes
from stylecam.methods.paint_over.figure import Figure
from stylecam.methods.paint_over.findings import ovals_of
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.ground import Ground
from stylecam.methods.paint_over.judging import View
from stylecam.methods.paint_over.laying import picture_of, touched
from stylecam.methods.paint_over.loan import Loan, Worker
from stylecam.methods.paint_over.mask_keeper import MaskKeeper
from stylecam.methods.paint_over.masks import both, box_of, disc, greatest, mixed, stretched
from stylecam.methods.paint_over.sides import sides_of
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch

_LIVE_PIXELS = 40_000  # at which a live frame is set beside the photograph
_MARK = 25, 50  # levels from the frame between which a pixel becomes the artist's
_AROUND = 0.05  # face sizes around a painted face in which the frame does not show


class PaintOverRenderer:
    """A `Renderer`."""

    _ground: Ground
    _last: tuple[Image, Scene]

    def __init__(self, style: Style, settings: Settings, worker: Worker | None = None) -> None:
        self.settings, self._sides, self._worker = settings, sides_of(style), worker or Worker()
        self.timings: dict[str, float] = {}
        self.alpha: Grey | None = None
        self._style = style
        self._grid: Grid | None = None
        self._figure: Figure | None = None
        self._number = 0
        self._keeper = MaskKeeper() if self._sides.is_masked else None

    def paint(self, scene: Scene) -> Image:
        watch, settings = Stopwatch(), self.settings  # another thread may change them
        if not settings.keep_colors:
            scene.maps.forgo()
        worn = self._keeper.completed(scene) if self._keeper else scene
        self._tend(worn)
        watch.lap("propagate")
        picture = self._picture(worn)
        if settings.keep_colors:
            painted = finish(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb), scene, settings)
        else:
            painted = finish_coloured(picture, scene, settings)
        self._last, matte = (picture, worn), None
        if settings.background not in (AUTO, ROOM) and (additions := self.additions()) is not None:
            matte = cv2.max(figure_matte(worn), additions)
        painted, self.alpha = with_background(painted, scene, settings, self._style, matte=matte)
        watch.lap("render")
        self.timings = watch.laps
        return painted

    def additions(self) -> Grey | None:
        """Where the last picture has paint that goes with the figure, such as a hat. What is bare around it is none."""
        picture, scene = self._last
        if not self._figure:
            return None
        near = cv2.resize(cv2.dilate(self._figure.additions, disc(2)), size_of(picture))
        if cv2.countNonZero(near):
            box = box_of(near)
            near[box] = both(near[box], stretched(greatest(cv2.absdiff(picture[box], scene.working[box])), *_MARK))
        return cv2.resize(cv2.convertScaleAbs(near, alpha=scene.presence), size_of(scene.image))

    def _tend(self, scene: Scene) -> None:
        is_live, is_peopled, small = self._worker.thread is not None, scene.presence > 0, size_of(scene.small)
        scale = min(1, (_LIVE_PIXELS / (small[0] * small[1])) ** 0.5) if is_live else 1
        grid = Grid(scene.size, size_within(small, scale * max(small)))
        is_new = grid != self._grid or scene.motion.cut
        grid, self._number = (grid, 0) if is_new or not self._grid else (self._grid, self._number + 1)
        view = View.of(scene, grid.small, self._number, (1 + is_live) * scene.patience)
        loan_for = partial(Loan, grid, look=self.settings, worker=self._worker)
        if is_new:
            self._grid, self._ground, self._figure = grid, Ground(self._sides, grid, view, loan_for), None
        figure_share, ground_share = shares_of_drapes(scene)
        self._ground.tend(view, ground_share if is_peopled else np.ones_like(ground_share))
        self._figure = (self._figure or Figure(self._sides, grid, view, loan_for)) if is_peopled else None
        if self._figure:
            self._figure.tend(view, figure_share)

    def _picture(self, scene: Scene) -> Image:
        ground, figure = self._ground, self._figure
        if figure:
            shown = cv2.convertScaleAbs(cv2.max(figure.laid.own, figure.laid.borrowed), alpha=scene.presence)
            picture, touch = figure.over(ground.hung, scene), mixed(figure.laid.touch, ground.laid.touch, shown)
        else:
            picture, touch = picture_of(ground.hung), ground.laid.touch
        if self._keeper:
            touch = touch.copy()
            touch[..., ALPHA] = self._off_faces(cv2.extractChannel(touch, ALPHA), scene)
        return touched(picture, touch, scene.working, self._sides.plain_colours)

    def _off_faces(self, plain: Grey, scene: Scene) -> Grey:
        """The frame shows on no face, but for what the artist left bare of it. While one is lost, on no skin."""
        sides, size = self._sides, size_of(plain)
        hidden = ovals_of(scene.faces, scene.size, size, _AROUND)
        if len(scene.faces) < sides.masks:
            skin = stretched(cv2.resize(cv2.extractChannel(scene.shares, Part.SKIN), size), 40, 110)
            hidden = cv2.max(hidden, cv2.dilate(skin, disc(1)))
        if self._figure:
            own, borrowed, _ = self._figure.laid
            plain = cv2.max(plain, both(borrowed, 255 - cv2.max(own, hidden))) if sides.is_body_plain else plain
            hidden = both(hidden, cv2.compare(own, 255, cv2.CMP_LT))
        return both(plain, 255 - hidden)
