"""The window that follows heads on a figure's canvas."""

import cv2
import numpy as np
import pytest

from stylecam import Painter
from stylecam.engine.drape import Drape
from stylecam.engine.stack import shares_of_drapes
from stylecam.engine.window import Window
from stylecam.perception.stream import Perception
from tests.pictures import afar, detail, difference, likeness

WALK = [afar((960, 400), 116, (40 + 9 * step, 60)) for step in range(50)]
STRIDE = 32


def test_a_walking_face_stands_still_in_it_but_for_the_rolls_that_it_reports():
    perception, drape = Perception(), Drape((960, 400), STRIDE, 0.1)
    window = Window([drape.hanging.on_canvas(face) for face in perception.see(WALK[0]).faces], drape.canvas, STRIDE)
    assert np.prod(window.size) < 0.25 * 960 * 400
    before = None
    for frame in WALK[1:]:
        scene = perception.see(frame)
        roll = np.array(drape.follow(scene.motion, shares_of_drapes(scene)[0]))
        faces = [drape.hanging.on_canvas(face) for face in scene.faces]
        assert window.holds(faces)
        moved, view = window.follow(faces, roll), window.on(scene, drape.hanging)
        assert not np.any(np.mod(window.corner, STRIDE))
        x, y = view.faces[0].centre.astype(int)
        assert 60 < x < window.size[0] - 60
        face = np.s_[y - 40 : y + 40, x - 30 : x + 30]
        assert before is None or difference(np.roll(before, moved[::-1], (0, 1))[face], view.image[face]) < 8
        before = view.image


def test_a_face_that_outgrows_it_is_still_painted_with_a_portraits_skin(tanguy):
    painter = Painter(tanguy)
    for size in [*range(90, 230, 4), *[230] * 10]:
        frame = afar((960, 700), size, (480 - round(1.17 * size), 230 - size))[:540]
        picture = painter.paint(frame)
    face = np.s_[150:350, 400:560]
    assert painter._renderer._shot._figure._overpaint._window.size[0] > 230
    assert detail(picture[face]) > 0.8 * detail(Painter(tanguy).paint(frame)[face])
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
