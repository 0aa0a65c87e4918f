"""OpenEXR pictures, which hold linear light, through FFmpeg's decoder. Its scaler would take that light for sRGB."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import PIL.Image

from stylecam.arrays import Floats, Grey, Image, Ints
from stylecam.errors import StylecamError
from stylecam.media.colours import deep_srgb_of, srgb_of
from stylecam.media.files import reason

if TYPE_CHECKING:
    import av

SIGNATURE = b"v/1\x01"
_TILED, _MULTIPART = 0x02, 0x10  # flags, in the file's sixth byte
_ATTRIBUTE = re.compile(rb"([^\0]+)\0[^\0]+\0(.{4})", re.DOTALL)  # its name, type and size
_WINDOW = re.compile(rb"displayWindow\0box2i\0.{4}(.{16})", re.DOTALL)
_CHANNEL = re.compile(rb"([^\0]+)\0.{16}", re.DOTALL)
_LEAST_ALPHA = 1e-4
_BEAUTY = ("combined", "beauty", "rgba")  # what renderers call the finished picture among their passes


def stated_pixels(head: bytes) -> int:
    if not (found := _WINDOW.search(head)):
        return 0
    left, top, right, bottom = np.frombuffer(found[1], "<i4").tolist()
    return (right - left + 1) * (bottom - top + 1)


def flattened(file: BinaryIO) -> PIL.Image.Image:
    image, alpha = picture_of(decoded(file.read()))
    return PIL.Image.fromarray(image if alpha is None else np.dstack([image, alpha]))


def decoded(content: bytes) -> av.VideoFrame:
    import av  # slow to import, and no other picture needs it

    header, end = _header(content)
    if not _is_whole(content, end):
        raise StylecamError("the EXR is damaged or cut short")
    decoder = av.CodecContext.create("exr", "r")
    decoder.options, decoder.thread_count = {"layer": _layer_in(header.get(b"channels", b""))}, 1
    try:
        (frame,) = decoder.decode(av.Packet(content))
    except av.FFmpegError as error:
        raise StylecamError(f"the EXR is damaged, or of a kind that stylecam does not read: {reason(error)}") from None
    assert isinstance(frame, av.VideoFrame)
    return frame


def light_of(frame: av.VideoFrame) -> tuple[Floats, Floats | None]:
    """Its RGB, no longer multiplied by its opacity, and that opacity if it has any."""
    layout = frame.format
    kind, packed = np.dtype(f"f{layout.components[0].bits // 8}"), len(layout.components) // len(frame.planes)
    rows = (np.frombuffer(plane, kind).reshape(frame.height, -1) for plane in frame.planes)  # type: ignore[call-overload]
    values = np.dstack([each[:, : frame.width * packed].reshape(frame.height, frame.width, packed) for each in rows])
    values = np.nan_to_num(values.astype(np.float32)).clip(0, 1)
    light = values[..., [2, 0, 1] if layout.is_rgb else [0, 0, 0]]  # the planes are green, blue and red
    if values.shape[2] % 2:
        return light, None
    return light / np.maximum(values[..., -1:], _LEAST_ALPHA), values[..., -1]


def picture_of(frame: av.VideoFrame) -> tuple[Image, Grey | None]:
    """In sRGB, with what is brighter than white clipped; and its opacity, or None if it is opaque throughout."""
    light, opacity = light_of(frame)
    alpha = None if opacity is None else np.rint(255 * opacity).astype(np.uint8)
    return srgb_of(light), None if alpha is None or alpha.min() == 255 else alpha


def words_of(frame: av.VideoFrame) -> Ints:
    """Its colours, as 16-bit sRGB."""
    return deep_srgb_of(light_of(frame)[0])


def _header(content: bytes) -> tuple[dict[bytes, bytes], int]:
    """The first part's attributes, and where the last part's end."""
    header: dict[bytes, bytes] = {}
    place = 8
    while True:
        while found := _ATTRIBUTE.match(content, place):
            place = found.end() + int.from_bytes(found[2], "little")
            header.setdefault(found[1], content[found.end() : place])
        place += 1
        if not content[5] & _MULTIPART:
            return header, place
        if not _ATTRIBUTE.match(content, place):
            return header, place + 1


def _is_whole(content: bytes, table: int) -> bool:
    """Whether every block in the `table` of offsets is there. FFmpeg would leave the others black, and say nothing."""
    offsets, blocks, place = [], len(content), table
    while place < blocks:  # the table ends where the first block begins
        offsets.append(int.from_bytes(content[place : place + 8], "little"))
        blocks, place = min(blocks, offsets[-1]), place + 8
    if not offsets or blocks != place:
        return False
    start = max(offsets) + (20 if content[5] & _TILED else 12 if content[5] & _MULTIPART else 8)
    return start + int.from_bytes(content[start - 4 : start], "little") <= len(content)


def _layer_in(channels: bytes) -> str:
    """The one to show: none if there are plain channels, or else the finished picture, or else the first in colour."""
    names = [name.decode(errors="replace").rpartition(".") for name in _CHANNEL.findall(channels)]
    layers = [layer for layer, _, channel in names if channel == "R" or (channel, layer) == ("Y", "")]
    return min(layers, key=lambda layer: (layer != "", not layer.lower().endswith(_BEAUTY)), default="")
