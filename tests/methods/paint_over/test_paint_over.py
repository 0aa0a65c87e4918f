import cv2
import numpy as np
import pytest

from stylecam import Style, stylize
from stylecam.models.face import EYES, INNER_MOUTH
from stylecam.perception.stream import Perception
from stylecam.style.builtin import PAINTINGS, SAMPLE
from tests.methods.paint_over.drawings import (
    BLUE,
    CHEEK,
    GREEN,
    RED,
    WHITE,
    YELLOW,
    cartoon,
    dotted,
    face_in,
    hatted,
    middle,
    painted,
    where,
)
from tests.pictures import detail, difference, frames_of, grey, portrait, shifted, terrain, turned


def rainbow(image):
    return cv2.applyColorMap(grey(image), cv2.COLORMAP_JET)


@pytest.fixture(scope="module")
def room():
    """The sitter walks 72 pixels to the right of a room that stays where it is."""
    wall, figure = terrain(480, 320), np.pad(portrait(), ((0, 0), (60, 148), (0, 0)))
    inside = np.pad(cv2.resize(255 - Perception().see(portrait()).shares[..., 0], (272, 320)), ((0, 0), (60, 148)))
    return [np.where(np.roll(inside, x, 1)[..., None] > 127, np.roll(figure, x, 1), wall) for x in range(0, 76, 4)]


def test_the_ninetieth_live_frame_has_the_colour_map_of_the_first():
    frames = frames_of(SAMPLE, 256, 90)
    assert cv2.PSNR(rainbow(frames[0]), rainbow(frames[-1])) < 18
    assert cv2.PSNR(painted(frames, rainbow(frames[0]))[-1], rainbow(frames[-1])) > 28


def test_a_dot_stays_on_its_cheek_through_a_real_turn(media):
    frames = frames_of(media / "clips/portrait_2.mp4", 400, 90)[::3]
    first = face_in(frames[0])
    pictures = painted(frames, dotted(cartoon(frames[0]), first))
    spots = np.array([face_in(frame).points[CHEEK] for frame in frames[::3]])
    dots = np.array([middle(where(picture, BLUE)) for picture in pictures[::3]])
    assert np.ptp(spots[:, 0]) > 0.12 * first.size
    assert np.hypot(*(dots - spots).T).max() < 0.025 * first.size


def test_the_photograph_gives_the_painting_back():
    painting = stylize(portrait(), "harvest")
    assert difference(stylize(portrait(), Style(painting, painted_from=portrait())), painting) < 3


def test_a_figure_takes_its_marks_and_its_hat_along_and_leaves_painted_wall_behind(room):
    face = face_in(room[0])
    painting = hatted(dotted(cartoon(room[0]), face), face)
    last = painted(room, painting)[-1]
    for colour in (BLUE, RED, GREEN):
        assert middle(where(last, colour)) - middle(where(painting, colour)) == pytest.approx((72, 0), abs=3)
        assert where(last, colour).sum() == pytest.approx(where(painting, colour).sum(), rel=0.15)
    left = where(painting, GREEN) & ~cv2.dilate(
        np.roll(where(painting, GREEN), 72, 1).view(np.uint8), np.ones((15, 15))
    ).view(bool)
    assert where(last, YELLOW, 60)[left].mean() > 0.97
    assert last[left].std(axis=0).max() > 8  # it is hatched
    assert difference(last[:, 420:], painting[:, 420:]) < 0.5


def test_a_drawing_shows_nothing_of_the_photograph_or_of_a_change_in_the_light(room):
    painting = cartoon(room[0])
    last = painted([(frame * 0.7).astype(np.uint8) for frame in room[:6]], painting, room[0])[-1]
    chest = np.s_[260:300, 170:260]
    assert detail(last[chest]) < 1 < 5 < detail(room[5][chest])
    assert np.median(last[chest], axis=(0, 1)) == pytest.approx(GREEN, abs=4)


def test_a_painted_jacket_is_worn_over_a_shirt_of_another_colour(room):
    is_clothes = cv2.resize(Perception().see(room[0]).shares[..., 1], (480, 320))[..., None] > 127
    painting, changed = (
        np.where(is_clothes, cv2.add(room[0], (*dye, 0)), room[0]) for dye in ((0, 0, 120), (90, 70, 0))
    )
    painting = cv2.medianBlur(painting, 7)
    chest = np.s_[260:300, 130:220]
    assert difference(painted([changed], painting, room[0])[0][chest], painting[chest]) < 6


def test_what_is_left_unpainted_is_the_frame_itself(room):
    last = painted(room[:8], dotted(room[0], face_in(room[0])))[-1]
    assert np.mean(np.any(last != room[7], axis=2)) < 0.01
    assert middle(where(last, BLUE)) == pytest.approx(face_in(room[7]).points[CHEEK], abs=2.5)


def test_a_faint_blush_on_the_bare_photograph_is_a_mark_too(room):
    place = np.rint(face_in(room[0]).points[CHEEK]).astype(int).tolist()
    blush = cv2.GaussianBlur(cv2.circle(np.zeros_like(room[0]), place, 9, (14, 0, 0), -1), (0, 0), 2)
    picture = painted([room[5]], cv2.add(room[0], blush), room[0])[0]
    added = (picture.astype(int) - room[5])[place[1] - 3 : place[1] + 4, place[0] + 17 : place[0] + 24].mean(
        axis=(0, 1)
    )
    assert added[0] - added[1] == pytest.approx(14, abs=4)


def test_a_painting_by_a_smoothing_filter_is_not_taken_for_the_photograph(room):
    smooth = cv2.medianBlur(room[0], 9)
    assert detail(painted(room[:3], smooth)[-1]) < 1.15 * detail(smooth) < 0.8 * detail(room[2])


@pytest.mark.parametrize("change", ["larger", "turned", "cropped"])
def test_the_marks_are_found_again_in_a_frame_of_another_size_or_shape(change, room):
    frame = {"larger": cv2.resize(room[0], (960, 640)), "turned": turned(room[0], 90), "cropped": room[0][20:, 60:340]}[
        change
    ]
    picture = stylize(frame, Style(dotted(cartoon(room[0]), face_in(room[0])), painted_from=room[0]))
    face = face_in(np.ascontiguousarray(frame))
    assert np.hypot(*(middle(where(picture, BLUE)) - face.points[CHEEK])) < 0.03 * face.size


def test_painted_scenery_goes_with_a_pan_and_what_comes_in_is_painted_too():
    land = terrain(400, 200)
    frames = [np.ascontiguousarray(land[:, x : x + 300]) for x in range(0, 63, 3)]
    painting = stylize(frames[0], "starry-night")
    last = painted(frames, painting)[-1]
    assert difference(last[:, :230], painting[:, 60:290]) < 0.35 * difference(painting[:, :230], painting[:, 60:290])
    assert detail(last[:, 245:285]) > 0.6 * detail(painting)


def test_a_shadow_does_not_drag_the_wall_and_a_bumped_camera_does(room):
    painting = cartoon(room[0])
    shaded = [
        (room[0] * (1 - 0.2 * np.exp(-(((np.arange(480) - 330 - 8 * step) / 40) ** 2)))[:, None]).astype(np.uint8)
        for step in range(10)
    ]
    assert difference(painted(shaded, painting, room[0])[-1][:, 380:], painting[:, 380:]) < 1
    bumped = painted([shifted(room[0], -15, 0)], painting, room[0])[0]
    assert difference(bumped[:, 370:450], painting[:, 385:465]) < 2


def test_eyes_shut_and_a_mouth_that_was_painted_shut_opens(media):
    frames = frames_of(media / "clips/webcam_glasses.mp4", 400, 88)
    frames = [frames[0], *frames[39:45:2], *frames[82::2]]
    pictures, faces = painted(frames, cartoon(frames[0])), [face_in(frame) for frame in frames]
    whites = [where(each, WHITE).sum() for each in pictures]
    assert whites[np.argmin([face.eye_opening for face in faces])] < 0.3 * whites[0]
    widest = np.argmax([face.mouth_opening for face in faces])
    x, y = np.rint(faces[widest].points[INNER_MOUTH].mean(axis=0)).astype(int)
    assert grey(pictures[widest])[y, x] < 0.8 * grey(np.uint8([[RED]]))[0, 0]


def test_a_hand_hides_the_eye_that_is_painted_behind_it(media):
    frames = frames_of(media / "clips/hands_over_face.mp4", 480, 250)
    painting = cartoon(frames[245])
    last, face = painted(frames[92:102], painting, frames[245])[-1], face_in(frames[101])
    assert where(last, RED).sum() < 0.5 * where(painting, RED).sum()
    assert where(last, GREEN)[tuple(np.rint(face.points[EYES[0][8]][::-1] + np.array([25, 0])).astype(int))]


def test_the_same_frames_give_the_same_pixels_and_each_look_setting_counts(room):
    frames = [cv2.resize(each, (300, 200)) for each in room[:7:6]]
    painting = cartoon(frames[0])
    usual = painted(frames, painting)[-1]
    assert np.array_equal(painted(frames, painting)[-1], usual)
    for look in ({"stroke_size": 2}, {"seed": 1}, {"keep_colors": True}, {"strength": 0.5}, {"region": "face"}):
        assert not np.array_equal(painted(frames, painting, **look)[-1], usual), look


@pytest.mark.parametrize("size", [(1, 1), (700, 3), (40, 90)])
def test_pictures_of_any_size_are_painted_and_paint(size):
    small, art = cv2.resize(portrait(), size), cv2.resize(cv2.imread(str(PAINTINGS["harvest"].path)), (272, 320))
    assert painted([small] * 2, art, portrait())[-1].shape == small.shape
    assert painted([portrait()] * 2, cv2.resize(art, size), small)[-1].shape == portrait().shape
