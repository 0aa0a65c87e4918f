"""Lettering before the figure is kept, and lettering behind it is hidden."""

import cv2
import numpy as np

from tests.perception.rooms import kept, matte, scenes_of, seated, wall
from tests.pictures import frames_of


def lettered(picture, words="The train leaves at seven tonight"):
    picture = picture.copy()
    for colour, width in (((0, 0, 0), 6), ((255, 255, 255), 2)):
        cv2.putText(picture, words, (20, 240), cv2.FONT_HERSHEY_SIMPLEX, 0.8, colour, width, cv2.LINE_AA)
    return picture


def test_a_caption_is_kept_from_soon_after_it_appears_until_it_goes():
    plain = seated(wall(), 140)
    scenes = scenes_of([plain] * 2 + [lettered(plain)] * 10 + [plain] * 8)
    letters = lettered(np.zeros_like(plain))[..., 0] > 200
    assert min(matte(scene)[letters].mean() for scene in scenes[4:12]) > 0.97
    assert kept(scenes[-1], (0, 0.22), (0, 1)) == 0


def test_writing_on_the_wall_stays_hidden():
    for scene in scenes_of([seated(lettered(wall()), 140)] * 6):
        assert max(kept(scene, (0, 0.25), (0, 1)), kept(scene, (0.76, 1), (0, 1))) == 0


def test_a_subtitle_is_kept_whole(media):
    for scene in scenes_of(frames_of(media / "failing/caption.mp4", 320)):
        assert matte(scene)[150:][scene.image[150:].min(axis=2) > 225].mean() > 0.98
        assert kept(scene, (0, 0.3), (0, 0.8)) == 0
