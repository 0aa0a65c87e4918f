import cv2
import numpy as np
import pytest

from stylecam.perception.bars import Bars, BarTracker
from tests.pictures import frames_of, noisy, portrait, terrain


def boxed(picture, bars, level=0):
    return np.pad(picture, [bars[:2], bars[2:], (0, 0)], constant_values=level)


def bars_in(image):
    return BarTracker().follow(image, cut=True)


@pytest.mark.parametrize("level", [0, 16])
@pytest.mark.parametrize("bars", [Bars(30, 30), Bars(left=90, right=91), Bars(20, 20, 40, 40), Bars()])
def test_bars_are_found_to_the_pixel(bars, level):
    assert bars_in(boxed(terrain(200, 150), bars, level)) == bars


def test_a_codec_leaves_them_findable():
    packed = cv2.imencode(".jpg", boxed(terrain(200, 150), Bars(left=77, right=77)), [cv2.IMWRITE_JPEG_QUALITY, 70])[1]
    assert bars_in(cv2.imdecode(packed, cv2.IMREAD_COLOR)) == pytest.approx(Bars(left=77, right=77), abs=5)


def test_subtitles_do_not_shorten_a_bar():
    frame = boxed(terrain(320, 130), Bars(40, 40))
    cv2.putText(frame, "Good evening", (100, 195), cv2.FONT_HERSHEY_SIMPLEX, 0.5, (255, 255, 255))
    assert bars_in(frame) == Bars(40, 40)


def test_a_sitter_before_a_black_backdrop_has_none():
    bust = np.zeros((320, 272), np.uint8)
    cv2.ellipse(bust, (136, 130), (70, 95), 0, 0, 360, 255, cv2.FILLED)
    cv2.ellipse(bust, (136, 330), (130, 120), 0, 0, 360, 255, cv2.FILLED)
    assert bars_in(boxed(cv2.copyTo(cv2.max(portrait(), 60), bust), Bars(left=150, right=150))) == Bars()


def test_a_dark_room_a_night_sky_and_a_black_frame_have_none():
    room = noisy(boxed(terrain(200, 150) // 6, Bars(left=60, right=60), 12), 8, 0)
    sky = boxed(terrain(320, 120), Bars(top=60))
    assert [bars_in(each) for each in (room, sky, 0 * sky)] == [Bars()] * 3


def test_they_outlast_a_dark_shot_and_go_with_a_full_one():
    tracker, bars = BarTracker(), Bars(30, 30)
    lit = boxed(terrain(320, 120), bars)
    dark = boxed(cv2.circle(np.zeros((120, 320, 3), np.uint8), (160, 60), 20, (200, 200, 200), cv2.FILLED), bars)
    frames = lit, dark, 0 * lit, terrain(320, 180)
    assert [tracker.follow(each, cut=True) for each in frames] == [bars, bars, bars, Bars()]


def test_footage_keeps_the_same_bars_throughout(media):
    tracker = BarTracker()
    (found,) = {tracker.follow(each, cut=False) for each in frames_of(media / "failing" / "black_bars.mp4", 320)}
    assert found == pytest.approx(Bars(left=90, right=90), abs=3)
