"""Painting a video, for the Python API."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Unpack

from stylecam.checks import check_size
from stylecam.engine.settings import LookKeywords, Settings, takes_look
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.files import names_folder
from stylecam.media.pixels import Box
from stylecam.methods.table import AUTO, method_named
from stylecam.offline.still import Still, styles_of
from stylecam.offline.video.artist_keys import ArtistKeys
from stylecam.offline.video.job import VideoJob
from stylecam.offline.video.settings import ADAPTIVE, Delivery, VideoSettings
from stylecam.style.painting import Paintings
from stylecam.system.devices import Request, asking_for


@takes_look
def stylize_video(
    video: str | os.PathLike[str],
    output: str | os.PathLike[str],
    style: Paintings | None = None,
    *,
    keyframes: str | os.PathLike[str] | None = None,
    transition: str = ADAPTIVE,
    only_key: int | None = None,
    method: str = "auto",
    quality: str | None = None,
    model: str | os.PathLike[str] | None = None,
    value_range: str | None = None,
    size: tuple[int, int] | None = None,
    frames: tuple[int, int] | None = None,
    layer: bool = False,
    matte: str | os.PathLike[str] | None = None,
    codec: str | None = None,
    keep_names: bool = False,
    device: str = "auto",
    progress: Callable[[int, int], None] | None = None,
    **look: Unpack[LookKeywords],
) -> None:
    """Paint a video, or a folder of frames, into an MP4 or a folder of PNG files.

    Give either a `style` or a folder of painted `keyframes`. `size` is a box, width and height, that the frames are
    fitted into. `progress` is called with the frames done and their total. The other arguments are `stylize`'s.
    `transition` is how one keyframe gives way to the next: "adaptive", "fade" or "cut". `only_key` is the number of a
    keyframe whose paint is written alone, as far as its neighbours.
    `frames` are the numbers of the first and the last frame to write.
    `layer` writes the paint alone, with its opacity. `matte` is a picture, a folder or a video that says where paint
    may go. `codec` is "h264" or, for a .mov, "prores". With `keep_names`, a folder's frames keep their own names.
    A call that was interrupted goes on where it stopped when it is made again. Notices are issued as warnings.
    """
    settings = Settings(**look)
    chosen = method_named(method).with_keywords(quality=quality, model=model, value_range=value_range)
    if chosen.needs_painting and (style is None) == (keyframes is None):
        raise StylecamError("give either a style or keyframes")
    if keyframes is not None and (chosen, settings.stroke_size) != (AUTO, Settings.stroke_size):
        raise StylecamError("painted keyframes take no method and no stroke size")
    if keyframes is not None and settings.unpainted != Settings.unpainted:
        raise StylecamError(
            "unpainted does not go with keyframes: it is for a style that was painted over a photograph"
        )
    if size is not None:
        check_size(size, 1, 8192)
    delivery = Delivery(
        frames=frames,
        layer=layer,
        matte=None if matte is None else Path(matte),
        codec=codec,
        keep_names=keep_names,
        only_key=only_key,
    )
    joining = VideoSettings(transition=transition)
    request = Request(device, warnings.warn)
    clip = Clip(Path(video), Box(size, enlarge=True) if size else None)
    if keyframes is not None:
        paint: Still | ArtistKeys = ArtistKeys(Path(keyframes), clip, lifted=layer)
    else:
        with asking_for(request):
            paint = Still(styles_of(style, chosen), chosen, settings)
    report = progress or (lambda done, total: None)
    job = VideoJob(
        clip,
        Path(output),
        paint,
        settings,
        joining,
        tell=warnings.warn,
        progress=report,
        to_folder=names_folder(output),
        delivery=delivery,
    )
    with asking_for(request):
        job.run()
