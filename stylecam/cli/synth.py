"""`stylecam synth`, which takes ebsynth's command line."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click
import numpy as np

from stylecam.arrays import Bytes, Mask, Plane
from stylecam.cli.device import device_option
from stylecam.cli.messages import say_compiling
from stylecam.cli.options import FILE
from stylecam.cli.values import AnyCase
from stylecam.errors import StylecamError
from stylecam.media.files import check_writable
from stylecam.methods.synthesis.inputs import Guide, check_holds_patch, check_same_size
from stylecam.methods.synthesis.settings import EVENNESS, SynthesisSettings
from stylecam.system.heap import importing

_USUAL = SynthesisSettings()
_ORDER = "stylecam.synth.order"
_MID_GREY = 128


@dataclass
class _GuideFiles:
    source: Path
    target: Path
    weight: float | None = None
    emphasis: Path | None = None


@dataclass
class _Files:
    style: Path
    source_mask: Path | None
    target_mask: Path | None
    style_weight: float = _USUAL.style_weight
    guides: list[_GuideFiles] = field(default_factory=list)

    def over_source(self) -> list[Path]:
        return [path for path in (self.style, *(guide.source for guide in self.guides), self.source_mask) if path]

    def over_target(self) -> list[Path]:
        paths = [path for guide in self.guides for path in (guide.target, guide.emphasis)]
        return [path for path in (*paths, self.target_mask) if path]


class _OrderedCommand(click.Command):
    """Notes the order of the options, because a weight belongs to the picture before it."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            ctx.meta[_ORDER] = [option.name for option in self.make_parser(ctx).parse_args(list(args))[2]]
        except click.NoSuchOption as error:  # Click would name only the first letter of a word with one dash
            known = {flag for option in self.params for flag in option.opts}
            words = (word for word in args if word.startswith(error.option_name) and word not in known)
            raise click.NoSuchOption(next(words, error.option_name), possibilities=error.possibilities) from None
        return super().parse_args(ctx, args)


def _setting(flag: str, name: str, kind: Any, text: str) -> Any:  # noqa: ANN401
    metavar = "N" if kind in (int, float) else None
    return click.option(
        flag, name, type=kind, metavar=metavar, default=getattr(_USUAL, name), show_default=True, help=text
    )


@click.command(cls=_OrderedCommand)
@click.option("-style", type=FILE, metavar="FILE", required=True, help="The painting.")
@click.option(
    "-guide",
    type=FILE,
    nargs=2,
    metavar="SOURCE TARGET",
    multiple=True,
    required=True,
    help="A picture over the painting, and its like over the result. Give as many as you wish.",
)
@click.option(
    "-weight",
    type=float,
    metavar="N",
    multiple=True,
    help="Of the -style or -guide before it.  [default: 1 for the painting, 1 shared among the guides]",
)
@click.option("-output", type=FILE, metavar="FILE", default="output.png", show_default=True, help="The result.")
@_setting("-uniformity", "uniformity", float, "The cost of using the same paint again.")
@_setting("-patchsize", "patch_size", int, "An odd number of pixels.")
@click.option("-pyramidlevels", "levels", type=int, metavar="N", help="At most.  [default: as many as fit]")
@_setting("-searchvoteiters", "iterations", int, "Rounds of search and vote on each level.")
@_setting("-patchmatchiters", "search_iterations", int, "Sweeps in each search.")
@_setting("-stopthreshold", "stop_threshold", int, "A patch rests once its pixels change by less.")
@click.option("-extrapass3x3", "extra_pass", is_flag=True, help="Finish with 3x3 patches.")
@click.option("-backend", "device", type=AnyCase(["cpu", "cuda"]), help="The same as --device.")
@_setting("--evenness", "evenness", AnyCase(EVENNESS), "How the paint is kept evenly used.")
@click.option(
    "--emphasis",
    type=FILE,
    metavar="FILE",
    multiple=True,
    help="Scales the weight of the -guide before it at each pixel of the target: black by 0, white by 1.",
)
@click.option("--source-mask", type=FILE, metavar="FILE", help="Use only the paint where this is white.")
@click.option("--target-mask", type=FILE, metavar="FILE", help="Paint only where this is white; the rest is clear.")
@_setting("--seed", "seed", int, "Another number gives another arrangement of patches.")
@click.pass_context
@device_option
def synth(context: click.Context, /, output: Path, **options: Any) -> None:  # noqa: ANN401
    """Guided patch synthesis, with ebsynth's command line.

    \b
    Examples:
      stylecam synth -style painted.png -guide frame1.png frame2.png -output painted2.png
      stylecam synth -style art.png -guide a.png b.png -weight 2 -guide c.png d.png -weight 1
    """
    from stylecam.media.images import check_image_name, read_channels, write_channels

    if options["evenness"] == "budget" and "uniformity" in context.meta[_ORDER]:
        raise click.UsageError("-uniformity has no effect with --evenness budget: give one or the other")
    files = _take_files(options, context.meta[_ORDER])
    settings = SynthesisSettings(style_weight=files.style_weight, **options)
    paths = list(dict.fromkeys([*files.over_source(), *files.over_target()]))
    check_image_name(output)
    check_writable(output, paths)

    with importing(), ThreadPoolExecutor(1) as reader:  # decoding leaves the interpreter free to load the kernels
        decoded = reader.map(read_channels, paths)
        from stylecam.methods.synthesis.method import load_kernels, synthesize

        load_kernels(settings, say_compiling)
        pictures = dict(zip(paths, decoded, strict=True))
    for first, *others in (files.over_source(), files.over_target()):
        check_holds_patch(pictures[first], str(first), settings.patch_size)
        for other in others:
            check_same_size(pictures[other], str(other), pictures[first], str(first))

    guides = [_guide(each, pictures, 1 / len(files.guides)) for each in files.guides]
    source_mask, target_mask = (_mask(path, pictures) for path in (files.source_mask, files.target_mask))
    image = synthesize(pictures[files.style], guides, settings, source_mask=source_mask, target_mask=target_mask).image
    write_channels(output, image if target_mask is None else _cut_out(image, target_mask))


def _take_files(options: dict[str, Any], order: list[str]) -> _Files:
    """Remove the pictures and their weights from `options`, and pair them up."""
    files = _Files(*(options.pop(name) for name in ("style", "source_mask", "target_mask")))
    guides, weights, emphases = (iter(options.pop(name)) for name in ("guide", "weight", "emphasis"))
    latest = None
    for name in order:
        if name == "style":
            latest, files.style_weight = name, _USUAL.style_weight
        elif name == "guide":
            latest = name
            files.guides.append(_GuideFiles(*next(guides)))
        elif name == "weight" and latest is None:
            raise click.UsageError("-weight must follow a -style or a -guide")
        elif name == "weight" and latest == "style":
            files.style_weight = next(weights)
        elif name == "weight":
            files.guides[-1].weight = next(weights)
        elif name == "emphasis" and latest != "guide":
            raise click.UsageError("--emphasis must follow a -guide")
        elif name == "emphasis":
            files.guides[-1].emphasis = next(emphases)
    return files


def _guide(files: _GuideFiles, pictures: dict[Path, Bytes], usual_weight: float) -> Guide:
    source, target = pictures[files.source], pictures[files.target]
    return Guide(
        _widened(source, target),
        _widened(target, source),
        usual_weight if files.weight is None else files.weight,
        None if files.emphasis is None else _whiteness(pictures[files.emphasis]) / 255,
    )


def _split(picture: Bytes) -> tuple[Bytes, Bytes]:
    """The one or three channels of colour, and the one or none of opacity."""
    colours = 1 if picture.shape[2] < 3 else 3
    return picture[..., :colours], picture[..., colours:]


def _widened(picture: Bytes, other: Bytes) -> Bytes:
    """`picture` with colour if `other` has colour, and with opacity if `other` has that."""
    if picture.shape[2] == other.shape[2]:
        return picture
    (colour, alpha), (other_colour, other_alpha) = _split(picture), _split(other)
    if other_alpha.size and not alpha.size:
        alpha = np.full_like(picture[..., :1], 255)
    return np.dstack([colour.repeat(3, 2) if colour.shape[2] < other_colour.shape[2] else colour, alpha])


def _whiteness(picture: Bytes) -> Plane:
    """From 0 to 255. What is transparent counts as black."""
    colour, alpha = _split(picture)
    return colour.mean(2, np.float32) * (alpha[..., 0] / np.float32(255) if alpha.size else 1)


def _mask(path: Path | None, pictures: dict[Path, Bytes]) -> Mask | None:
    if path is None:
        return None
    mask = _whiteness(pictures[path]) >= _MID_GREY
    if not mask.any():
        raise StylecamError(f"{path}: the mask has no white in it")
    return mask


def _cut_out(image: Bytes, mask: Mask) -> Bytes:
    return image if _split(image)[1].size else np.dstack([image, mask * np.uint8(255)])
