"""Pictures and videos reduced to JPEG, which every browser shows."""

from __future__ import annotations

from contextlib import closing
from functools import lru_cache
from pathlib import Path

import cv2

from stylecam.arrays import Image, resized, size_of
from stylecam.media import layered
from stylecam.media.files import check_readable
from stylecam.media.images import READ_ENDINGS, TO_BLUE_FIRST, read_image_with_alpha
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box
from stylecam.media.transparency import GREY
from stylecam.methods.network.sample import sample_by
from stylecam.methods.network.settings import NetworkSettings
from stylecam.methods.table import network_at
from stylecam.style.cutouts import on_ground, on_paper

_THUMBNAIL, _LARGE = Box((360, 360)), Box((1400, 1400))
# Colour is kept at full resolution: brushwork is fine coloured detail.
_JPEG = (cv2.IMWRITE_JPEG_QUALITY, 88, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444)


def thumbnail(path: Path) -> bytes:
    check_readable(path)
    return _thumbnail(path, path.stat().st_mtime_ns)


def large_preview(path: Path) -> bytes:
    return _jpeg(_picture(path), _LARGE)


@lru_cache(maxsize=256)
def _thumbnail(path: Path, modified: int) -> bytes:
    return _tile(_picture(path))


def thumbnail_from(content: bytes, name: str) -> bytes:
    return _tile(read_image_with_alpha(name, content)[0])


def _tile(image: Image) -> bytes:
    height, width = image.shape[:2]
    top, left = max(0, height - 2 * width) // 2, max(0, width - 2 * height) // 2  # a tile shows a panorama's middle
    return _jpeg(image[top : height - top, left : width - left], _THUMBNAIL)


def _picture(path: Path) -> Image:
    if network_at(path):
        return sample_by(NetworkSettings(model=str(path)))
    if path.suffix.lower() in READ_ENDINGS | layered.ENDINGS:
        return on_ground(*on_paper(*read_image_with_alpha(path)), GREY)
    with closing(open_file(path, _THUMBNAIL)) as video:
        return next(video.frames(lambda damage: None)).image


def _jpeg(image: Image, box: Box) -> bytes:
    return jpeg_of(resized(image, box.fitted(size_of(image))))


def png_of(image: Image) -> bytes:
    return cv2.imencode(".png", cv2.cvtColor(image, TO_BLUE_FIRST[image.shape[2]]))[1].tobytes()


def jpeg_of(image: Image) -> bytes:
    return cv2.imencode(".jpg", cv2.cvtColor(image, cv2.COLOR_RGB2BGR), _JPEG)[1].tobytes()
