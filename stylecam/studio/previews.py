"""Pictures and videos reduced to JPEG, which every browser shows."""

from __future__ import annotations

from contextlib import closing
from functools import lru_cache
from pathlib import Path

import cv2

from stylecam.arrays import resized, size_of
from stylecam.media.files import check_readable
from stylecam.media.images import READ_ENDINGS, read_image
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box

_THUMBNAIL, _LARGE = Box((360, 360)), Box((1400, 1400))
# Colour is kept at full resolution: brushwork is fine coloured detail.
_JPEG = (cv2.IMWRITE_JPEG_QUALITY, 88, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444)


def thumbnail(path: Path) -> bytes:
    check_readable(path)
    return _thumbnail(path, path.stat().st_mtime_ns)


def large_preview(path: Path) -> bytes:
    return _preview(path, _LARGE)


@lru_cache(maxsize=256)
def _thumbnail(path: Path, modified: int) -> bytes:
    return _preview(path, _THUMBNAIL)


def _preview(path: Path, box: Box) -> bytes:
    if path.suffix.lower() in READ_ENDINGS:
        image = read_image(path)
        image = resized(image, box.fitted(size_of(image)))
    else:
        with closing(open_file(path, box)) as video:
            image = next(video.frames(lambda damage: None)).image
    return cv2.imencode(".jpg", cv2.cvtColor(image, cv2.COLOR_RGB2BGR), _JPEG)[1].tobytes()
