"""The one table of methods, and what "auto" picks from it.

Stills, video, live, datasets, the flags and the studio's menu all read it. `docs/architecture.md` shows how to add one.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stylecam.checks import choice_of
from stylecam.errors import StylecamError
from stylecam.methods.entry import Method
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.nearest.settings import NearestSettings
from stylecam.methods.network.settings import ENDING, NetworkSettings
from stylecam.methods.quilt.settings import QuiltSettings
from stylecam.methods.split_match.settings import SplitMatchSettings
from stylecam.methods.texture.settings import TextureSettings
from stylecam.methods.wct.settings import WctSettings

if TYPE_CHECKING:
    from stylecam.style import Style

AUTO = Method(
    name="auto",
    title="Automatic",
    hint="Strokes, or your own marks if you painted over a frame.",
    painter=None,
    takes_several=True,
    takes_pairs=True,
)
# What "auto" paints with, from a painting that was made over a photograph.
PAINT_OVER = Method(
    name="paint-over",
    title="Paint over",
    hint="Your own marks, each kept on its spot.",
    painter="stylecam.methods.paint_over.painter:PaintOverPainter",
    is_artists_own=True,
    takes_pairs=True,
    every_frame=True,
    own_flow=True,
)
STROKES = Method(
    name="strokes",
    title="Strokes",
    hint="The painter\u2019s own marks, lines and colours.",
    painter="stylecam.methods.strokes.painter:StrokePainter",
    is_default_look=True,
    takes_pairs=True,
    every_frame=True,
    own_flow=True,
)
FACESTYLE = Method(
    name="facestyle",
    title="FaceStyle",
    hint="Skin from skin, hair from hair.",
    painter="stylecam.methods.facestyle.painter:FaceStylePainter",
    settings=FaceStyleSettings(),
    needs_portrait=True,
    takes_pairs=True,
    every_frame=True,
)
SPLIT_MATCH = Method(
    name="split-match",
    title="Split & Match",
    hint="Large patches where the picture is calm.",
    painter="stylecam.methods.split_match.painter:SplitMatchPainter",
    settings=SplitMatchSettings(),
)
QUILT = Method(
    name="quilt",
    title="Quilting",
    hint="Even patches, joined along their edges.",
    painter="stylecam.methods.quilt.painter:QuiltPainter",
    settings=QuiltSettings(),
    takes_several=True,
)
TEXTURE = Method(
    name="texture",
    title="Texture transfer",
    hint="Fine grain, pixel by pixel.",
    painter="stylecam.methods.texture.painter:TexturePainter",
    settings=TextureSettings(),
    every_frame=True,
)
WCT = Method(
    name="wct",
    title="Neural (WCT)",
    hint="A network\u2019s impression of the painting.",
    painter="stylecam.methods.wct.painter:WctPainter",
    settings=WctSettings(),
    takes_several=True,
    takes_pairs=True,
    applies_strength=True,
)
NEAREST = Method(
    name="nearest",
    title="Finest",
    hint="The painter\u2019s hand at its truest. It takes a while, and then fades in.",
    painter="stylecam.methods.nearest.painter:NearestPainter",
    settings=NearestSettings(),
)
NETWORK = Method(
    name="network",
    title="Network",
    hint="This look is a network, which paints in its own way.",
    painter="stylecam.methods.network.painter:NetworkPainter",
    settings=NetworkSettings(),
    needs_painting=False,
    every_frame=True,
    own_flow=True,
)

METHODS = {each.name: each for each in (AUTO, STROKES, FACESTYLE, SPLIT_MATCH, QUILT, TEXTURE, WCT, NEAREST, NETWORK)}


class Pick(NamedTuple):
    method: Method
    reason: str = ""  # if it was "auto" that picked


def method_named(name: str) -> Method:
    return METHODS[choice_of("method", name, list(METHODS))]


def network_at(path: Path) -> Method | None:
    """The method that paints by this file of a gallery's, if it is no picture but a network."""
    return NETWORK.with_settings(model=str(path)) if path.suffix.lower() == ENDING else None


def pick(method: Method, styles: Sequence[Style]) -> Pick:
    """`method` itself, or what "auto" stands for."""
    if method.painter:
        return Pick(method)
    if len(styles) > 1:
        return Pick(QUILT, "there are several paintings")
    if styles[0]._model:
        return Pick(NETWORK.with_settings(model=str(styles[0]._model)), "the look is a network")
    if styles[0]._pair:
        return Pick(PAINT_OVER, "the painting was made over a photograph")
    return Pick(STROKES, "it suits any painting")


def suited(method: Method, style: Style) -> Method:
    """For stepping through paintings: a method stays chosen, and "auto" stands in while it cannot paint."""
    return method if method.suits(style) else AUTO


def takers_of_several() -> str:
    return " and ".join(each.name for each in METHODS.values() if each.takes_several and each.painter)


def check_style_count(method: Method, count: int) -> None:
    if not method.needs_painting:
        if count:
            raise StylecamError(f"the method {method.name} paints by its model, and takes no style")
        method.settings.files()  # which are missed now, if none is named
    elif not count:
        raise StylecamError("no painting was given")
    if count > 1 and not method.takes_several:
        raise StylecamError(
            f"{method.name} paints from one painting, not {count}: only {takers_of_several()} take several"
        )
