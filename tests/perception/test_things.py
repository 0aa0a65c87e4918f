"""What is held or worn joins the figure, and what happens in the room does not."""

import cv2
import numpy as np
import pytest

from stylecam.media.images import read_image
from stylecam.models.face import CHIN, FOREHEAD, Face
from stylecam.perception.held import held_in
from stylecam.perception.parts import Part
from stylecam.perception.room import Room
from stylecam.perception.things import ThingTracker
from stylecam.perception.worn import worn_in
from tests.perception.rooms import kept, matte, scenes_of, seated
from tests.perception.streams import motions
from tests.pictures import frames_of, noisy, shifted, terrain

ROOM = terrain(320, 180) // 2 + np.uint8(70)
BODY = np.s_[60:, 40:130]
BOOK = (200, 40, 50)


def shares_of(*parts):
    shares = np.full((180, 320, 4), (255, 0, 0, 0), np.uint8)
    for where, part in parts:
        shares[where] = 255 * np.eye(4, dtype=np.uint8)[part]
    return shares


def ycc(picture):
    return cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb)


def face_at(x, y, size):
    points = np.full((478, 2), (x, y), np.float32)
    points[FOREHEAD, 1], points[CHIN, 1] = y - size / 2, y + size / 2
    return Face(points)


def drawn(room, where, colour):
    room = room.copy()
    room[where] = colour
    return room


def additions(rooms):
    """For each of the `rooms`, seen behind a body that is all the networks find: where else there are clothes."""
    frames = [noisy(drawn(room, BODY, (30, 40, 90)), 2, seed) for seed, room in enumerate(rooms)]
    tracker, shares = ThingTracker(), shares_of((BODY, Part.CLOTHES))
    found = [tracker.follow(ycc(f), shares, [], m, 1) for f, m in zip(frames, motions(frames), strict=True)]
    return [(each[..., Part.CLOTHES] > 127) & (shares[..., Part.BACKGROUND] > 0) for each in found]


def book(step, left=130):
    """Where it is, as it is raised and then held still."""
    top = max(70, 180 - 10 * step)
    return np.s_[top : top + 50, left : left + 60]


def overlap(found, where):
    true = drawn(np.zeros_like(found), where, True)
    return (found & true).sum() / (found | true).sum()


@pytest.mark.parametrize("drift", [0, 0.4])
def test_a_thing_that_is_raised_beside_the_body_joins_it_and_stays(drift):
    found = additions([drawn(shifted(ROOM, drift * step, 0), book(step), BOOK) for step in range(30)])
    assert min(overlap(found[step], book(step)) for step in range(5, 30)) > 0.85


def test_it_leaves_nothing_behind_when_it_is_lowered():
    steps = [*range(12), *range(11, -1, -1), 0, 0]
    assert not additions([drawn(ROOM, book(step), BOOK) for step in steps])[-1].any()


def test_a_thing_that_never_moves_again_goes_back_to_the_room(monkeypatch):
    monkeypatch.setattr("stylecam.perception.things._PUT_DOWN", 8)
    found = additions([drawn(ROOM, book(step), BOOK) for step in range(30)])
    assert (found[15].any(), found[-1].any()) == (True, False)


def shadowed(step):
    return (ROOM * cv2.blur(drawn(np.ones(ROOM.shape), book(step), 0.7), (5, 5))).astype(np.uint8)


def screened(step):
    return drawn(drawn(ROOM, np.s_[66:134, 120:204], 0), np.s_[70:130, 124:200], (200, 40 * (step % 6), 90))


def uncovered(step):
    """A hand was over the lens at the start."""
    return drawn(ROOM, np.s_[:, 130 + 25 * step :], (120, 70, 60))


HAPPENINGS = {
    "a thing moves apart from the body": lambda step: drawn(ROOM, book(step, left=200), BOOK),
    "a thing is taken away": lambda step: drawn(ROOM, book(11 - step), BOOK),
    "a shadow falls": shadowed,
    "a screen changes": screened,
    "the room is uncovered": uncovered,
    "the light is dimmed": lambda step: (ROOM * ((0.5, 0.45, 0.35) if step > 5 else 1)).astype(np.uint8),
    "the camera pans": lambda step: shifted(ROOM, 3 * step, step),
}


@pytest.mark.parametrize("happening", HAPPENINGS)
def test_the_room_stays_hidden_when(happening):
    found = additions([HAPPENINGS[happening](step) for step in range(24)])
    assert not any(each[:, 196:].any() for each in found)
    assert not any(each.any() for each in found[14:])


def test_a_camera_has_moved_although_near_and_far_things_slide_by_different_amounts():
    before = ycc(
        cv2.GaussianBlur(np.random.default_rng(0).integers(256, size=(180, 320, 3), dtype=np.uint8), (0, 0), 2)
    )
    now = np.vstack([np.roll(each, by, axis=1) for each, by in zip(np.split(before, 4), (2, -2, 4, -4), strict=True)])
    room, everywhere = Room(before), np.full(before.shape[:2], 255, np.uint8)
    room.learn(before, everywhere)
    assert not room.align(before, everywhere)
    assert room.align(now, everywhere)


def test_a_toy_in_a_hand_is_found_in_one_picture_and_its_like_on_a_shelf_is_not():
    hand, toy, shelved = np.s_[120:140, 130:160], np.s_[96:120, 145:165], np.s_[20:44, 250:270]
    picture = drawn(drawn(drawn(ROOM, hand, (200, 150, 120)), toy, (40, 90, 230)), shelved, BOOK)
    shares = shares_of((BODY, Part.CLOTHES), (hand, Part.SKIN))
    found = (held_in(ycc(picture), shares, [face_at(85, 40, 50)]) > 0) & (shares[..., Part.BACKGROUND] > 0)
    assert found[toy].all()
    assert overlap(found, toy) > 0.6  # it has a rim, which the matte takes off


@pytest.mark.parametrize(("left", "is_before"), [(110, True), (136, False)])
def test_a_card_before_the_body_is_found_in_one_picture_and_a_notice_beside_it_is_not(left, is_before):
    card = np.s_[90:140, left : left + 80]
    picture = drawn(drawn(ROOM, BODY, (30, 40, 90)), card, 250)
    cv2.putText(picture, "Hello", (left + 8, 122), cv2.FONT_HERSHEY_SIMPLEX, 0.8, (0, 0, 0), 2)
    shares = shares_of((BODY, Part.CLOTHES), (card, Part.BACKGROUND))
    found = held_in(ycc(picture), shares, [face_at(85, 40, 50)]) > 0
    assert overlap(found, card) > 0.9 if is_before else not found.any()


def beads(seed):
    random, picture = np.random.default_rng(seed), ROOM.copy()
    for x, y, *colour in random.integers(0, (320, 180, 256, 256, 256), (4000, 5)).tolist():
        cv2.circle(picture, (x, y), 3, colour, cv2.FILLED)
    return picture


@pytest.mark.parametrize(("band", "extent", "is_worn"), [(True, 75, True), (False, 75, False), (True, 400, False)])
def test_beads_around_a_head_are_worn_if_they_begin_on_the_hair_and_come_to_an_end(band, extent, is_worn):
    y, x = np.indices((180, 320))
    away = np.hypot(x - 160, y - 110)
    picture = np.where(((away < extent) & (y < 120))[..., None], beads(0), ROOM)
    picture[away < (34 if band else 40)] = 20
    worn = worn_in(ycc(picture), shares_of((away < 40, Part.HAIR)), [face_at(160, 110, 50)]) > 0
    assert worn[(away > 42) & (away < 70) & (y < 110)].mean() > 0.9 if is_worn else not worn.any()
    assert not worn[away > 90].any()


def waving(step):
    """The opacity of a forearm and its spread fingers, which move by up to 35 pixels a frame."""
    arm, angle = np.zeros((540, 960), np.uint8), np.radians(28 * np.sin(0.55 * step) - 60)
    elbow = complex(430, 540 + max(0, 400 - 100 * step))
    palm = elbow + 250 * np.exp(1j * angle)
    fingers = [(palm + 110 * np.exp(1j * (angle + spread)), 16) for spread in (-0.9, -0.42, -0.14, 0.14, 0.42)]
    for end, width in ((elbow, 50), (palm, 80), *fingers):
        cv2.line(arm, (int(palm.real), int(palm.imag)), (int(end.real), int(end.imag)), 255, width)
    return cv2.resize(arm, (480, 270), interpolation=cv2.INTER_AREA) / 255


def test_a_hand_that_waves_before_the_room_is_kept_in_every_frame_without_the_room_between_its_fingers():
    room, arms = seated(terrain(480, 270) // 2 + np.uint8(60)), [waving(step) for step in range(18)]
    frames = [noisy(room + arm[..., None] * (np.array([205, 150, 125]) - room), 2, n) for n, arm in enumerate(arms)]
    for scene, arm in zip(scenes_of(frames)[4:], arms[4:], strict=True):
        opacity, arm = matte(scene)[:, 230:], arm[:, 230:]
        assert np.average(opacity, weights=arm) > 0.93
        assert (opacity * (1 - arm)).sum() < 0.12 * arm.sum()


def test_a_card_that_is_held_up_is_kept_whole_as_clothes(media):
    scenes = scenes_of(frames_of(media / "failing/held_card.mp4", 640, 40))
    for scene in (*scenes[16:], *scenes_of([scenes[30].image])):
        assert kept(scene, (0.23, 0.47), (0.45, 0.75)) > 0.99
        assert scene.shares[90:130, 80:140, Part.CLOTHES].mean() > 240
        assert kept(scene, (0, 0.35), (0, 0.38)) == 0


def test_toys_are_kept_in_every_frame_and_the_lamp_behind_them_is_not(media):
    for scene in scenes_of(frames_of(media / "failing/held_toys.mp4", 320)):
        red, green, blue = cv2.split(cv2.blur(scene.image, (3, 3)).astype(int))
        left = np.arange(320) < 130
        for toy in ((green > red + 4) & left, (blue > green + 3) & (red > green + 20) & (red > 170) & left):
            assert toy.sum() > 100
            assert matte(scene)[toy].mean() > 0.85
        assert kept(scene, (0, 0.3), (0, 0.26)) == 0


def test_a_headdress_is_kept_while_its_wearer_sways(media):
    picture = read_image(media / "failing/headdress.jpg")
    for scene in scenes_of([noisy(shifted(picture, 6 * np.sin(step / 5), 0), 2, step) for step in range(40)])[::13]:
        assert min(kept(scene, (0.02, 0.4), (0.02, 0.15)), kept(scene, (0.4, 0.5), (0.35, 0.7))) > 0.95
