"""From what the user calls a source to an open one."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path

import av
from av.container import InputContainer

from stylecam.errors import StylecamError
from stylecam.media import cameras
from stylecam.media.files import check_readable, reason
from stylecam.media.logs import logged_while
from stylecam.media.packets import PATIENCE
from stylecam.media.pixels import Box
from stylecam.media.source import Kind, VideoSource
from stylecam.media.streams import DECODER_LIMIT, check_frame_size

_URL = re.compile(r"[a-z][a-z0-9+.-]+://", re.IGNORECASE)
_NOT_A_VIDEO = "not a video, or too damaged to read"
_NO_INDEX = "the video is cut short or damaged: its index is missing, and no frame can be found without it"


def open_source(name: str, box: Box | None = None) -> VideoSource:
    """Open a URL, a camera's number or device, a file, or a camera's name: the first that `name` can be."""
    if file := file_behind(name):
        return open_file(file, box)
    if _URL.match(name):
        return open_url(name, box)
    if cameras.is_camera_address(name):
        return cameras.open_camera(name, box)
    if not os.path.lexists(name) and cameras.find_camera(name):
        return cameras.open_camera(name, box)
    if name.lower() == "browser" and not os.path.lexists(name):
        raise StylecamError("the browser's camera needs the studio's page: run `stylecam studio --source browser`")
    if not os.path.lexists(name) and not Path(name).suffix and Path(name).name == name:
        raise StylecamError(f"{name}: no such file or camera ({cameras.describe_cameras()})")
    return open_file(Path(name), box)


def file_behind(name: str) -> Path | None:
    """The file that a file:// address names, as a file manager writes it."""
    if not name.lower().startswith("file://"):
        return None
    from urllib.request import url2pathname  # slow to import

    return Path(url2pathname(name[len("file://") :].removeprefix("localhost")))


def open_file(path: Path, box: Box | None = None) -> VideoSource:
    check_readable(path)
    try:
        container = open_container(path)
    except av.FFmpegError:
        _check_refused_size(path)
        raise StylecamError(f"{path}: {_NO_INDEX if _is_mp4(path) else _NOT_A_VIDEO}") from None
    if any(stream.codec_context and not stream.codec_context.width for stream in container.streams.video):
        _check_refused_size(path)
    return VideoSource(container, str(path), Kind.FILE, box)


def open_container(path: Path) -> InputContainer:
    # Without the prefix and the option, FFmpeg reads "a:b.mp4" as a protocol and "%d.png" as a pattern.
    return av.open(
        f"file:{path}", options=DECODER_LIMIT, container_options={"pattern_type": "none"}, metadata_errors="replace"
    )


def _check_refused_size(path: Path) -> None:
    """A decoder that refuses a frame for its size forgets that size."""
    if path.is_file() and (said := re.search(r"Picture size (\d+)x(\d+)", logged_while(lambda: open_container(path)))):
        check_frame_size(int(said[1]), int(said[2]), str(path))


def _is_mp4(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(8)[4:] == b"ftyp"


def open_url(url: str, box: Box | None = None) -> VideoSource:
    name = re.sub(r"(?<=://)[^/]*@|\?.*", "", url)  # passwords and tokens stay out of messages
    options = {"analyzeduration": "1000000", "rtsp_flags": "prefer_tcp"}  # microseconds; the default is five seconds
    try:
        container = av.open(
            url, options=DECODER_LIMIT, container_options=options, timeout=PATIENCE, metadata_errors="replace"
        )
    except av.ExitError:
        raise StylecamError(f"{name}: no answer within {PATIENCE:g} seconds") from None
    except av.InvalidDataError:
        raise StylecamError(f"{name}: {_NOT_A_VIDEO}") from None
    except av.FFmpegError as error:
        raise StylecamError(f"{name}: cannot be opened: {reason(error)}") from None
    # Playlists arrive seconds at a time, so even a live one has to be paced like a file.
    playlist = container.format.name in ("hls", "dash")
    if container.duration or (container.size and not playlist):
        return VideoSource(container, name, Kind.FILE, box)
    return VideoSource(container, name, Kind.FILE if playlist else Kind.STREAM, box, partial(open_url, url, box))
