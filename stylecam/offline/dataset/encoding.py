"""An item's files as bytes. Workers make them, and never touch a disk."""

from __future__ import annotations

import io
import json

import cv2
import PIL.Image

from stylecam.arrays import Grey, Image, resized, size_of, size_within
from stylecam.guides.facestyle import face_guides
from stylecam.media.images import TO_BLUE_FIRST
from stylecam.methods.facestyle.pairing import main_face, turned_like
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.offline.dataset.align import faces_of
from stylecam.offline.dataset.layout import GUIDES
from stylecam.perception.outlines import label_map
from stylecam.perception.parts import COLOURS, Part
from stylecam.perception.scene import Scene
from stylecam.style import Style

_FULL_COLOUR = [cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444]
_OPTIONS = {"png": [], "jpg": [cv2.IMWRITE_JPEG_QUALITY, 95, *_FULL_COLOUR]}


def picture_file(image: Image | Grey, ending: str = "png") -> bytes:
    """By OpenCV, whose PNG is several times faster than Pillow's."""
    return _encoded(image, ending, _OPTIONS[ending])


def preview_file(image: Image, height: int) -> bytes:
    """A small JPEG, at most `height` high and four times that wide."""
    scale = min(1, height / image.shape[0], 4 * height / image.shape[1])
    small = resized(image, size_within(size_of(image), scale * max(size_of(image))))
    return _encoded(small, "jpg", [cv2.IMWRITE_JPEG_QUALITY, 85])


def mask_file(scene: Scene) -> bytes:
    """A PNG with a palette: each pixel's value is its `Part`, and shows as that part's colour."""
    size = size_of(scene.image)
    if scene.faces:
        portrait = photographed_portrait(scene, size)
        labels = label_map(portrait.shares, portrait.faces)
    else:
        labels = label_map(cv2.resize(scene.shares, size), [])
    picture, file = PIL.Image.fromarray(labels), io.BytesIO()
    picture.putpalette([level for part in Part for level in COLOURS[part]])
    picture.save(file, "PNG")
    return file.getvalue()


def landmarks_file(scene: Scene) -> bytes:
    """Each face's 478 points as x, y in the saved photograph, the largest face first."""
    return json.dumps({"faces": [face.points.astype(float).round(2).tolist() for face in faces_of(scene)]}).encode()


def guide_files(scene: Scene, style: Style) -> dict[str, bytes]:
    """The photograph's side of what `stylecam guides` writes."""
    sitter = photographed_portrait(scene, size_of(scene.image))
    guides = face_guides(turned_like(painted_portrait(style), *main_face(sitter)), sitter)
    return {name: picture_file(getattr(guides, name).target) for name in GUIDES}


def _encoded(image: Image | Grey, ending: str, options: list[int]) -> bytes:
    blue_first = cv2.cvtColor(image, TO_BLUE_FIRST[image.shape[2]]) if image.ndim == 3 else image
    done, data = cv2.imencode(f".{ending}", blue_first, options)
    if not done:
        raise ValueError(f"a picture of {image.shape[1]}x{image.shape[0]} cannot be stored as {ending}")
    return data.tobytes()
