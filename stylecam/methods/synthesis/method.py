"""Coarse-to-fine search and vote (Wexler et al. 2007; thesis, section 3.4)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from stylecam.arrays import LUMA, Array, Bytes, Field, Floats, Ints
from stylecam.kernels import Device, current
from stylecam.kernels.cpu.launch import on_this_thread, warm_up
from stylecam.kernels.cpu.synthesis.claim import claim
from stylecam.kernels.cpu.synthesis.pyramid import halve, interleave
from stylecam.kernels.cpu.synthesis.search import sweep, tally
from stylecam.kernels.cpu.synthesis.vote import vote
from stylecam.methods.synthesis.budget import BudgetSearch
from stylecam.methods.synthesis.inputs import Guide, check_inputs
from stylecam.methods.synthesis.matching import Matching
from stylecam.methods.synthesis.pyramid import Level, build_pyramid
from stylecam.methods.synthesis.settings import SynthesisSettings
from stylecam.methods.synthesis.uniformity import UniformSearch
from stylecam.methods.synthesis.window import Window


@dataclass(frozen=True, eq=False)
class Synthesis:
    """Outside the target mask, `image` is 0 and `field` is -1."""

    image: Bytes  # of the target's size and the painting's channels
    field: Field  # of the patch centred on each pixel


def synthesize(
    style: Bytes,
    guides: Sequence[Guide],
    settings: SynthesisSettings | None = None,
    *,
    source_mask: Array | None = None,
    target_mask: Array | None = None,
    start: Ints | Floats | None = None,
    parallel: bool = True,
) -> Synthesis:
    """Paint the guides' targets as `style`, a picture of 1 to 4 channels, paints their sources.

    Only paint where `source_mask` is not zero is used, and only pixels where `target_mask` is not zero are made.
    `start` is a field like the result's, whole or fractional: the coarsest level begins from it and every level
    tries it. With `parallel` off, all work stays on the calling thread. The pixels are the same either way,
    and on any device.
    """
    settings = settings or SynthesisSettings()
    check_inputs(style, guides, settings.patch_size, source_mask, target_mask, start)
    source = Window.around(source_mask, style.shape, settings.patch_size)
    target = Window.around(target_mask, guides[0].target.shape, settings.patch_size)
    guides = [
        Guide(source.crop(each.source), target.crop(each.target), each.weight, target.crop(each.emphasis))
        for each in guides
    ]
    if start is not None:
        start = target.crop(start)[..., ::-1] - source.corner

    def paint(device: Device) -> tuple[Matching, Bytes]:
        levels = build_pyramid(source.crop(style), guides, settings, source.mask, target.mask)
        matching = _coarse_to_fine(levels, settings, start, device)
        return matching, device.get(matching.target)

    with nullcontext() if parallel else on_this_thread():
        matching, stack = current("synthesis").attempt(paint)
    image = stack[..., : style.shape[2]] if style.ndim == 3 else stack[..., LUMA]
    return Synthesis(target.paste(image, 0), target.paste((matching.pixel_field() + source.corner)[..., ::-1], -1))


def load_kernels(settings: SynthesisSettings, on_compile: Callable[[], None] | None = None) -> None:
    """Load now what `synthesize` would load when it needs it. `on_compile` is called if that will be slow."""
    warm_up(on_compile, [interleave, halve, sweep, vote, claim if settings.evenness == "budget" else tally])


def _coarse_to_fine(
    levels: list[Level], settings: SynthesisSettings, start: Ints | Floats | None, device: Device
) -> Matching:
    random = np.random.default_rng(settings.seed)
    matching = Matching(levels.pop(), settings.patch_size, device)
    if start is None:
        matching.begin_at_random(random)
    else:
        matching.begin_at(matching.places_in(start))
    _optimize(matching, settings, None, random)
    while levels:
        matching = _continued(matching, levels.pop(), settings.patch_size)
        _optimize(matching, settings, None if start is None else matching.places_in(start), random)
    if settings.extra_pass:
        matching = _continued(matching, matching.level, 3)
        _optimize(matching, replace(settings, evenness="uniformity", uniformity=0), None, random)
    return matching


def _continued(matching: Matching, level: Level, patch_size: int) -> Matching:
    finer = Matching(level, patch_size, matching.device)
    finer.begin_from(matching)
    return finer


def _optimize(matching: Matching, settings: SynthesisSettings, hints: Ints | None, random: np.random.Generator) -> None:
    """Alternate between finding the patches that suit the picture, and painting the picture from them."""
    if not matching.live.any():
        return
    search = (
        BudgetSearch(matching, hints, random)
        if settings.evenness == "budget"
        else UniformSearch(matching, settings.uniformity, hints, random)
    )
    matching.vote()
    active = matching.live
    for _ in range(settings.iterations):
        search.improve(active, settings.search_iterations)
        active = matching.live & (matching.vote() >= settings.stop_threshold)
        if not active.any():
            break
