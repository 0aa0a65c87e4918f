"""Making a dataset, for the Python API."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from stylecam.engine.settings import LookKeywords, Settings, takes_look
from stylecam.methods.table import AUTO, method_named
from stylecam.offline.dataset.job import DatasetJob
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.settings import DatasetSettings
from stylecam.offline.still import styles_of
from stylecam.style.painting import Paintings
from stylecam.system.devices import Request


@takes_look
def stylize_dataset(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    style: Paintings | None = None,
    *,
    method: str = "auto",
    quality: str | None = None,
    model: str | os.PathLike[str] | None = None,
    value_range: str | None = None,
    size: tuple[int, int] | None = DatasetSettings.size,
    align: bool = DatasetSettings.align,
    fps: float = DatasetSettings.fps,
    variations: int = DatasetSettings.variations,
    layout: str = DatasetSettings.layout,
    format: str = DatasetSettings.format,
    save: Sequence[str] = DatasetSettings.save,
    split: Sequence[float] = DatasetSettings.split,
    min_face: int | None = DatasetSettings.min_face,
    min_likeness: float = DatasetSettings.min_likeness,
    max_face_offset: float = DatasetSettings.max_face_offset,
    max_padding: float | None = DatasetSettings.max_padding,
    min_figure: float | None = DatasetSettings.min_figure,
    max_stray: float | None = DatasetSettings.max_stray,
    workers: int | None = None,
    scheduler: str | None = None,
    prune: bool = False,
    device: str = "auto",
    progress: Callable[[int, int], None] | None = None,
    **look: Unpack[LookKeywords],
) -> dict[str, int]:
    """Paint the photographs and videos below `folder` in each `style`, as a training set in the folder `output`.

    Returns how many items were "kept", and how many were set aside for each reason. `progress` is called with the
    items done and their total. The other arguments are the options of `stylecam dataset`. A second call does only
    what is missing or changed. Notices are issued as warnings.
    """
    dataset = DatasetSettings(
        size=size,
        align=align,
        fps=fps,
        variations=variations,
        layout=layout,
        format=format,
        save=[save] if isinstance(save, str) else save,
        split=split,
        min_face=min_face,
        min_likeness=min_likeness,
        max_face_offset=max_face_offset,
        max_padding=max_padding,
        min_figure=min_figure,
        max_stray=max_stray,
    )
    settings = Settings(**look)
    chosen = method_named(method).with_keywords(quality=quality, model=model, value_range=value_range)
    paintings = styles_of(style, AUTO if chosen.needs_painting else chosen)  # here, any method takes several
    recipe = Recipe.of(paintings, chosen, settings, dataset)
    job = DatasetJob(Path(folder), Path(output), recipe, Request(device), workers, scheduler, prune, warn=warnings.warn)
    return (replace(job, progress=progress) if progress else job).run().counts
