"""A painting that was made over a photograph, as a layer."""

from __future__ import annotations

from functools import partial

import cv2
import numpy as np

from stylecam.arrays import ALPHA, DeviceArray, Grey, Image, size_of, size_within
from stylecam.engine.finish import figure_matte
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.engine.warp import shares_of_warps
from stylecam.methods.paint_over.figure import Figure
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.ground import Ground
from stylecam.methods.paint_over.infill import Infill
from stylecam.methods.paint_over.judging import SmallFrame
from stylecam.methods.paint_over.laying import picture_of, touched
from stylecam.methods.paint_over.mask_keeper import MaskKeeper
from stylecam.methods.paint_over.masks import both, box_of, greatest, mixed, stretched
from stylecam.methods.paint_over.sides import Sides
from stylecam.perception.blobs import disc
from stylecam.perception.outlines import ovals_of
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch

_LIVE_PIXELS = 40_000  # at which a live frame is set beside the photograph
_MARK = 25, 50  # levels from the frame between which a pixel becomes the artist's
_AROUND = 0.05  # face sizes around a painted face in which the frame does not show


class PaintOverLayers:
    """A pair's `Layers`."""

    layer: PaintOverLayer  # of the latest shot

    def __init__(self, sides: Sides, scheduler: Scheduler) -> None:
        self._sides, self._scheduler = sides, scheduler
        self._keeper = MaskKeeper() if sides.is_masked else None  # a lost face stays hidden through a cut

    def __call__(self, scene: Scene, look: Settings) -> PaintOverLayer:
        self.layer = PaintOverLayer(self._sides, self._keeper, self._scheduler, scene, look)
        return self.layer


class PaintOverLayer:
    _ground: Ground
    _last: tuple[Image, Scene]

    def __init__(
        self, sides: Sides, keeper: MaskKeeper | None, scheduler: Scheduler, scene: Scene, look: Settings
    ) -> None:
        self._sides, self._keeper, self._is_live, small = sides, keeper, scheduler.is_live, size_of(scene.small)
        scale = min(1, (_LIVE_PIXELS / (small[0] * small[1])) ** 0.5) if self._is_live else 1
        self._grid = Grid(scene.size, size_within(small, scale * max(small)))
        self._infill_for = partial(Infill, self._grid, look=look, scheduler=scheduler)
        self._figure: Figure | None = None
        self._frames = 0

    @property
    def matte(self) -> Grey | None:
        additions = self.additions()
        return None if additions is None else cv2.max(figure_matte(self._last[1]), additions)

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        """It is painted on the host."""
        worn = self._keeper.completed(scene) if self._keeper else scene
        self._tend(worn)
        watch.lap("propagate")
        self._last = self._picture(worn), worn
        return scene.device.put(self._last[0])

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
        grid, is_peopled, infill_for = self._grid, scene.presence > 0, self._infill_for
        view = SmallFrame.of(scene, grid.small, self._frames, (1 + self._is_live) * scene.patience)
        if not self._frames:
            self._ground = Ground(self._sides, grid, view, infill_for)
        self._frames += 1
        figure_share, ground_share = shares_of_warps(scene)
        self._ground.tend(view, ground_share if is_peopled else np.ones_like(ground_share))
        self._figure = (self._figure or Figure(self._sides, grid, view, infill_for)) if is_peopled else None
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
        return touched(picture, touch, scene.working, self._sides.passthrough_colours)

    def _off_faces(self, passthrough: Grey, scene: Scene) -> Grey:
        """The frame shows on no face, but for what the artist left bare of it. While one is lost, on no skin."""
        sides, size = self._sides, size_of(passthrough)
        hidden = ovals_of(scene.faces, scene.size, size, _AROUND)
        if len(scene.faces) < sides.masks:
            skin = stretched(cv2.resize(cv2.extractChannel(scene.shares, Part.SKIN), size), 40, 110)
            hidden = cv2.max(hidden, cv2.dilate(skin, disc(1)))
        if self._figure:
            own, borrowed, _ = self._figure.laid
            passthrough = (
                cv2.max(passthrough, both(borrowed, 255 - cv2.max(own, hidden)))
                if sides.is_body_passthrough
                else passthrough
            )
            hidden = both(hidden, cv2.compare(own, 255, cv2.CMP_LT))
        return both(passthrough, 255 - hidden)
