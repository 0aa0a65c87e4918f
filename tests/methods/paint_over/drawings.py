"""What an artist might make of a photograph, and the means to find it again."""

import cv2
import numpy as np

from stylecam import Painter, Style
from stylecam.models.face import EYES, LIPS, OVAL
from stylecam.perception.stream import Perception
from tests.pictures import grey

BLUE, RED, GREEN, YELLOW, WHITE = (0, 60, 255), (230, 20, 30), (90, 210, 140), (250, 200, 60), (255, 255, 255)
CHEEK = 205


def face_in(image):
    return Perception().see(image).faces[0]


def dotted(picture, face):
    place = np.rint(face.points[CHEEK]).astype(int).tolist()
    return cv2.circle(picture.copy(), place, round(0.035 * face.size), BLUE, -1)


def hatted(picture, face):
    corners = face.points[10] + face.size * np.array([(-0.2, -0.1), (0.2, -0.1), (0, -0.6)])
    return cv2.fillPoly(picture.copy(), [np.rint(corners).astype(np.int32)], RED)


def cartoon(photograph):
    """A flat green figure with white eyes and red lips, before a hatched yellow wall. No network finds a face in it."""
    scene, (height, width) = Perception().see(photograph), photograph.shape[:2]
    drawing = np.full_like(photograph, YELLOW)
    for x, y in np.random.default_rng(0).integers(0, (width, height), (width * height // 300, 2)).tolist():
        cv2.line(drawing, (x, y), (x + 6, y - 6), (225, 150, 40), 2)
    drawing[cv2.resize(scene.shares[..., 0], (width, height)) < 128] = GREEN
    for outline, colour in ((EYES[0], WHITE), (EYES[1], WHITE), (LIPS, RED)):
        cv2.fillPoly(drawing, [np.rint(scene.faces[0].points[outline]).astype(np.int32)], colour)
    return drawing


def oval(picture, face):
    return cv2.fillPoly(np.zeros(picture.shape[:2], np.uint8), [np.rint(face.points[OVAL]).astype(np.int32)], 1) > 0


def masked(photograph):
    """The cartoon's face, and all else bare."""
    return np.where(oval(photograph, face_in(photograph))[..., None], cartoon(photograph), photograph)


def leak(picture, frame, mask=np.s_[:]):
    """The correlation of their finest detail: near 1 if the camera shows, in whatever colours."""
    first, second = (
        (luma - cv2.GaussianBlur(luma, (0, 0), 1.5))[mask].ravel()
        for luma in (grey(np.ascontiguousarray(each)).astype(np.float32) for each in (picture, frame))
    )
    return abs(first @ second) / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-3)


def where(picture, colour, within=50):
    return np.abs(picture - np.array(colour)).max(axis=2) < within


def middle(mask):
    return np.argwhere(mask).mean(axis=0)[::-1]


def painted(frames, painting, photograph=None, **look):
    painter = Painter(Style(painting, painted_from=frames[0] if photograph is None else photograph), **look)
    return [painter.paint(frame) for frame in frames]
