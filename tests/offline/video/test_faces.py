"""Keyframes on a face go by its landmarks."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam import stylize_video
from stylecam.models.face import INNER_MOUTH, LIPS
from stylecam.offline.video import job
from stylecam.perception.stream import Perception
from tests.offline.video.test_resuming import once, stop
from tests.offline.video.test_video import load, save
from tests.pictures import frames_of, portrait, shifted, terrain

CHEEK = 205


def ring_at(place, like, radius=6):
    return cv2.circle(np.zeros((*like.shape[:2], 4), np.uint8), np.rint(place).astype(int), radius, (0, 0, 255, 255), 2)


def middle_of(alpha):
    moments = cv2.moments(alpha)
    return np.array([moments["m10"], moments["m01"]]) / moments["m00"]


@pytest.fixture(scope="module")
def passed_over(tmp_path_factory):
    """A face moves a pixel in each frame, and for three of them something is before its cheek. With the layer."""
    home, spot = tmp_path_factory.mktemp("face"), Perception().see(portrait()).faces[0].points[CHEEK]
    frames, (x, y) = [shifted(portrait(), step, 0) for step in range(11)], spot.astype(int)
    for frame in frames[2:5]:
        frame[y - 12 : y + 30, x - 30 : x + 16] = terrain(46, 42) // (4, 1, 2)
    options = {"keyframes": save(home / "keys", [ring_at(spot, frames[0])]), "layer": True}
    stylize_video(save(home / "in", frames), home / "out", **options)
    return home / "in", options, load(home / "out")


def test_a_mark_is_hidden_by_what_passes_and_then_returns_to_its_spot(passed_over):
    first, hidden, last = (passed_over[2][index][..., 3] for index in (0, 4, 10))
    assert hidden.sum() < 0.3 * first.sum()
    assert last.sum() / first.sum() == pytest.approx(1, abs=0.15)
    assert middle_of(last) == pytest.approx(middle_of(first) + np.array([10, 0]), abs=1)


@pytest.mark.filterwarnings("ignore:going on")
def test_an_interrupted_job_keeps_its_hold(passed_over, tmp_path, monkeypatch):
    footage, options, whole = passed_over
    monkeypatch.setattr(job, "_CHECKPOINT", 3)
    with pytest.raises(KeyboardInterrupt):
        stylize_video(footage, tmp_path / "out", progress=once(stop, 7), **options)
    stylize_video(footage, tmp_path / "out", **options)
    assert_array_equal(load(tmp_path / "out"), whole)


def test_through_talk_a_ring_stays_on_its_cheek_and_lipstick_stays_off_the_teeth(media, tmp_path):
    frames, perception = frames_of(media / "clips/speech_audio.mp4", 480, 24), Perception()
    faces = [perception.see(frame).faces[0] for frame in frames]
    key = ring_at(faces[0].points[CHEEK], frames[0])
    cv2.fillPoly(key, [np.rint(faces[0].points[LIPS]).astype(np.int32)], (255, 0, 0, 255))
    stylize_video(save(tmp_path / "in", frames), tmp_path / "out", keyframes=save(tmp_path / "keys", [key]), layer=True)
    layers = load(tmp_path / "out")
    rings = [each[..., 3] * (each[..., 2] > 128) for each in layers]
    assert min(each.sum() for each in rings) > 0.75 * rings[0].sum()
    assert max(np.hypot(*middle_of(ring) - face.points[CHEEK]) for ring, face in zip(rings, faces, strict=True)) < 2
    layer, face = max(zip(layers, faces, strict=True), key=lambda pair: pair[1].mouth_opening)

    def opacity_between(*landmarks):
        x, y = np.rint(face.points[list(landmarks)].mean(axis=0)).astype(int)
        return layer[y, x, 3]

    assert min(opacity_between(LIPS[5], INNER_MOUTH[5]), opacity_between(LIPS[15], INNER_MOUTH[15])) > 200
    assert opacity_between(INNER_MOUTH[5], INNER_MOUTH[15]) < 50
