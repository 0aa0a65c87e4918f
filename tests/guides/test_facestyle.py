"""FaceStyle's three guides, on a face drawn from the schema."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import pixel_grid
from stylecam.guides.appearance import Stack, matched
from stylecam.guides.diffusion import diffuse
from stylecam.guides.facestyle import face_guides
from stylecam.guides.portrait import Portrait
from stylecam.models.face import EYES, OVAL, Face
from stylecam.perception.matting import matted
from stylecam.perception.outlines import draw
from stylecam.perception.parts import COLOURS, Part
from stylecam.style.named_points import named_points, usual_face
from tests.pictures import difference, grey, terrain


def bust(*centres, size=(240, 280), clothes=True, seed=0):
    """Faces 120 pixels high, with hair above and clothes below."""
    faces = [usual_face().scaled(1.2).moved(*centre) for centre in centres]
    labels = np.zeros(size[::-1], np.uint8)
    for face, (x, y) in zip(faces, centres, strict=True):
        cv2.rectangle(labels, (x - 80, y + 55), (x + 80, size[1]), Part.CLOTHES * clothes, cv2.FILLED)
        cv2.circle(labels, (x, y - 35), 62, Part.HAIR, cv2.FILLED)
        draw(labels, face, [OVAL], Part.SKIN, smooth=False)
    return Portrait(terrain(*size, seed), faces, 255 * np.eye(4, dtype=np.uint8)[labels])


def at(picture, point):
    return picture[round(point[1]), round(point[0])]


def test_diffusion_between_two_walls_is_a_straight_ramp():
    colours, fixed = np.zeros((70, 131, 3), np.uint8), np.zeros((70, 131), bool)
    colours[:, -10:], fixed[:, :10], fixed[:, -10:] = (224, 112, 0), True, True
    line = np.clip((np.arange(131) - 9) / 112, 0, 1)
    assert_allclose(diffuse(colours, fixed), np.broadcast_to(line[:, None] * (224, 112, 0), colours.shape), atol=4)


def test_diffusion_agrees_with_the_linear_system_solved_outright():
    side = 40
    colours, fixed = np.zeros((side, side, 3), np.uint8), np.ones((side, side), bool)
    fixed[1:-1, 1:-1] = False
    for spot, colour in ((np.s_[8:12, 8:20], (255, 0, 0)), (np.s_[22:30, 25:27], (0, 200, 90))):
        colours[spot], fixed[spot] = colour, True
    second = np.eye(side, k=1) + np.eye(side, k=-1) - 2 * np.eye(side)
    system = np.kron(second, np.eye(side)) + np.kron(np.eye(side), second)
    system[fixed.ravel()] = np.eye(side * side)[fixed.ravel()]
    exact = np.linalg.solve(system, colours.reshape(-1, 3)).reshape(colours.shape)
    error, slope = np.abs(diffuse(colours, fixed) - exact).mean(), np.hypot(*np.gradient(exact, axis=(0, 1))).mean()
    assert error / slope < 0.3  # pixels by which a shade is misplaced: patches land on whole ones, so it cannot show


def test_each_part_has_its_colour_on_every_face_and_features_fade_into_skin():
    photograph = bust((110, 120), (330, 130), size=(440, 280))
    guide = face_guides(bust((120, 130)), photograph).segmentation.target
    for face in photograph.faces:
        points = named_points(face)
        spots = {
            Part.EYES: points["left_eye"],
            Part.BROWS: points["right_brow"],
            Part.NOSE: points["nose"],
            Part.LIPS: points["lower_lip"] - (0, 3),
            Part.HAIR: points["forehead"] - (0, 20),
            Part.CLOTHES: points["chin"] + (0, 40),
            Part.BACKGROUND: points["forehead"] - (80, 30),
        }
        for part, spot in spots.items():
            assert_allclose(at(guide, spot), COLOURS[part], atol=30, err_msg=part.name)
        blues = [int(at(guide, points["lower_lip"] + (0, down))[2]) for down in (3, 9, 15, 22)]
        assert blues == sorted(set(blues), reverse=True)


def test_a_shut_eye_and_a_hidden_one_are_not_marked_as_eyes():
    photograph = bust((120, 130))
    points = photograph.faces[0].points.copy()
    for eye in EYES:
        points[eye, 1] = points[eye, 1].mean()
    hands = np.full((280, 240), 255, np.uint8)
    for changed in (replace(photograph, faces=[Face(points)]), replace(photograph, hands=hands)):
        assert at(face_guides(photograph, changed).segmentation.target, points[EYES[0]].mean(axis=0))[2] < 30


def test_a_part_that_the_painting_lacks_takes_another_parts_colour():
    guide = face_guides(bust((120, 130), clothes=False), bust((120, 130))).segmentation.target
    assert_array_equal(guide[260, 120], COLOURS[Part.HAIR])


def test_the_position_guide_leads_from_each_face_to_the_painted_one():
    painting, photograph = bust((120, 130)), bust((110, 120), (330, 150), size=(440, 280))
    position = face_guides(painting, photograph).position
    assert [position.source[0, 0].tolist(), position.source[-1, -1].tolist()] == [[0, 0, 0], [255, 255, 0]]
    for face in photograph.faces:
        for name, point in named_points(face).items():
            assert_allclose(
                at(position.target, point), at(position.source, named_points(painting.faces[0])[name]), atol=2
            )


def test_a_picture_matched_to_itself_keeps_its_appearance():
    painting = bust((120, 130))
    guides = face_guides(painting, painting)
    assert_array_equal(guides.appearance.source, grey(painting.image))
    assert difference(guides.wanted, grey(painting.image)) < 4


@pytest.mark.parametrize(("contrast", "gain"), [(2, 2), (10, 2.8), (0.2, 0.9)])
def test_contrast_is_matched_within_the_clamp_and_the_light_is_the_paintings(contrast, gain):
    texture = np.random.default_rng(0).normal(0, 8, (96, 96)).astype(np.float32)
    whole = np.ones_like(texture)
    stacks = (Stack.of(each, whole, 3) for each in (60 + texture, 170 + contrast * texture))
    result = matched(*stacks, pixel_grid((96, 96)), 0, whole)
    assert result.std() / texture.std() == pytest.approx(gain, rel=0.06)
    assert result.mean() == pytest.approx(170, abs=1)


def test_nothing_outside_the_mask_reaches_the_stack():
    picture, mask = grey(terrain(96, 96)).astype(np.float32), np.zeros((96, 96), np.float32)
    mask[20:70, 30:80] = 1
    first, second = Stack.of(picture, mask, 4), Stack.of(np.where(mask > 0, picture, 255), mask, 4)
    assert_array_equal(first.residual, second.residual)
    assert_array_equal(first.energy(0), second.energy(0))


def test_a_masks_edge_is_drawn_in_to_the_pictures():
    image, labels = np.full((160, 160, 3), 220, np.uint8), np.zeros((160, 160), np.uint8)
    image[:, 80:], labels[:, 84:] = (70, 40, 20), Part.HAIR
    hair = matted(255 * np.eye(4, dtype=np.uint8)[labels], image, 160)[80, :, Part.HAIR]
    assert np.argmax(hair > 127) == pytest.approx(80, abs=1)


def test_a_bare_chest_that_was_taken_for_a_shirt_is_skin():
    figure = bust((120, 130))
    image = np.where(figure.shares[..., Part.SKIN, None] > 0, (200, 150, 130), (90, 120, 220)).astype(np.uint8)
    image[180:210, 95:145] = (205, 156, 134)
    labels = matted(figure.shares, image, 120).argmax(axis=2)
    assert (labels[202, 120], labels[250, 120]) == (Part.SKIN, Part.CLOTHES)
