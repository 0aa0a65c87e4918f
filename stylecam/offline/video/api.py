"""Painting a video, for the Python API."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from stylecam.checks import check_size
from stylecam.devices import Request, asking_for
from stylecam.engine.settings import Settings, check_method
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.pixels import Box
from stylecam.offline.still import Painting, Still, styles_of
from stylecam.offline.video.artist_keys import ArtistKeys
from stylecam.offline.video.job import VideoJob


def stylize_video(
    video: str | os.PathLike[str],
    output: str | os.PathLike[str],
    style: Painting | list[Painting] | tuple[Painting, ...] | None = None,
    *,
    keyframes: str | os.PathLike[str] | None = None,
    method: str = "auto",
    size: tuple[int, int] | None = None,
    strength: float = Settings.strength,
    stroke_size: float = Settings.stroke_size,
    keep_colors: bool = Settings.keep_colors,
    region: str = Settings.region,
    seed: int = Settings.seed,
    device: str = "auto",
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Paint a video, or a folder of frames, into an MP4 or a folder of PNG files.

    Give either a `style` or a folder of painted `keyframes`. `size` is a box, width and height, that the frames are
    fitted into. `progress` is called with the frames done and their total. The other arguments are `stylize`'s.
    A call that was interrupted goes on where it stopped when it is made again. Notices are issued as warnings.
    """
    look = Settings(strength=strength, stroke_size=stroke_size, keep_colors=keep_colors, region=region, seed=seed)
    check_method(method)
    if (style is None) == (keyframes is None):
        raise StylecamError("give either a style or keyframes")
    if keyframes is not None and (method, stroke_size) != ("auto", Settings.stroke_size):
        raise StylecamError("painted keyframes take no method and no stroke size")
    if size is not None:
        check_size(size, 1, 8192)
    clip = Clip(Path(video), Box(size, enlarge=True) if size else None)
    if keyframes is not None:
        paint: Still | ArtistKeys = ArtistKeys(Path(keyframes), clip)
    else:
        assert style is not None
        paint = Still(styles_of(style, method), method, look)
    job = VideoJob(clip, Path(output), paint, look, tell=warnings.warn, progress=progress or (lambda done, total: None))
    with asking_for(Request(device, warnings.warn)):
        job.run()
