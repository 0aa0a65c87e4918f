"""The window that follows faces."""

import cv2
import numpy as np
import pytest
from stylecam.perception.window import Window

from stylecam import Painter
from stylecam.kernels import NODE
from stylecam.perception.stream import Perception
from tests.pictures import afar, difference, likeness

WALK = [afar((960, 400), 116, (40 + 9 * step, 60)) for step in range(50)]


def test_it_keeps_a_walking_face_in_view_and_its_motion_is_the_pictures_in_it():
    perception = Perception()
    window = Window(perception.see(WALK[0]))
    assert np.prod(window.size) < 0.25 * 960 * 400
    before = None
    for frame in WALK[1:]:
        view = window.on(scene := perception.see(frame))
        assert window.holds(scene)
        assert not np.any(np.mod(window.corner, NODE))
        assert view.faces[0].centre == pytest.approx(scene.faces[0].centre - window.corner, abs=1e-3)
        x, y = view.faces[0].centre.astype(int)
        assert 60 < x < window.size[0] - 60
        face = np.s_[y - 40 : y + 40, x - 30 : x + 30]
        assert before is None or difference(view.motion.carry(before)[face], view.image[face]) < 8
        before = view.image


def test_a_face_that_outgrows_it_is_still_painted_with_a_portraits_skin(tanguy):
    painter = Painter(tanguy)
    for size in [*range(90, 230, 4), *[230] * 10]:
        frame = afar((960, 700), size, (480 - round(1.17 * size), 230 - size))[:540]
        picture = painter.paint(frame)
    face = np.s_[150:350, 400:560]
    assert painter._renderer._shot._faces._window.size == (960, 540)
    assert likeness(picture[face], frame[face]) > 0.8


@pytest.mark.parametrize("size", [(1920, 1080), (2400, 1350)])
def test_a_large_frame_is_painted_at_its_own_size_with_strokes_as_large_beside_the_face(starry, size):
    def painted(size):
        frame = cv2.resize(afar((640, 440), 150, (140, 10))[:360], size, interpolation=cv2.INTER_CUBIC)
        picture = (painter := Painter(starry)).paint(frame)
        sheet = painter._renderer._shot._figure
        assert sheet.drape.frame == size
        return picture, sheet._sizes.usual / sheet._scale / size[0]

    (large, radius), (small, usual) = painted(size), painted((640, 360))
    assert radius == pytest.approx(usual, rel=0.01)
    assert (
        likeness(cv2.resize(large, (640, 360), interpolation=cv2.INTER_AREA)[70:, 200:440], small[70:, 200:440]) > 0.85
    )
