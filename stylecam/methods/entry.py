"""An entry of the table of methods."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from stylecam.errors import StylecamError
from stylecam.methods.settings import MethodSettings

if TYPE_CHECKING:
    from stylecam.engine.settings import Settings
    from stylecam.methods.painter import MethodPainter
    from stylecam.style import Style


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that can be known of a method without its code, which takes seconds to import."""

    name: str  # as `--method` and the API spell it
    title: str  # in the studio's menu
    hint: str  # under that menu
    painter: str | None  # its `MethodPainter`, as "module:class"; None for "auto", which picks another method
    settings: MethodSettings = field(default_factory=MethodSettings)  # in the table, its defaults
    needs_painting: bool = True  # or else its settings name all that it paints by
    needs_portrait: bool = False  # a face in the painting, and in each photograph
    takes_several: bool = False  # paintings at once
    takes_pairs: bool = False  # has a use for the photograph that a painting was made over
    is_artists_own: bool = False  # paints with what an artist made of a photograph, which need not be like it
    is_default_look: bool = False
    applies_strength: bool = False  # in its own way, so that the photograph is not mixed in afterwards
    every_frame: bool = False  # of a video is painted, by an `EveryFramePainter`; or else keyframes are spread
    own_flow: bool = False  # in doing so it follows perception's flow, and needs no dense one

    def with_settings(self, **chosen: Any) -> Method:  # noqa: ANN401
        return replace(self, settings=replace(self.settings, **chosen))

    def with_keywords(self, **given: object) -> Method:
        """With those of the API's keywords for a method's own settings that are not None."""
        chosen = {name: value for name, value in given.items() if value is not None}
        if unknown := chosen.keys() - {each.name for each in fields(self.settings)}:
            raise StylecamError(f"the method {self.name} takes no {min(unknown)}")
        paths = {name: os.fspath(value) for name, value in chosen.items() if isinstance(value, os.PathLike)}
        return self.with_settings(**chosen | paths) if chosen else self

    def own_paintings(self) -> list[Style]:
        """What stands for a painting, if it needs none."""
        return [] if self.needs_painting else [self.painter_class().own_painting(self.settings)]

    @property
    def shows_default_look(self) -> bool:
        """Whether any of a still is in it."""
        return self.is_default_look or self.settings.add_default_look

    def suits(self, style: Style) -> bool:
        if self.painter and self.needs_painting == bool(style._model):
            return False
        return (style.is_portrait or not self.needs_portrait) and (self.takes_pairs or not style._pair)

    def check_painting(self, style: Style) -> None:
        if style._model and not self.suits(style):
            raise StylecamError(f"{style._model}: is a network, and {self.title} needs a painting")
        if style._pair and not self.takes_pairs:
            raise StylecamError(
                f"{self.title} has no use for the photograph that a painting was made over. "
                "The method auto paints with it, from one painting"
            )
        if style._pair and not self.suits(style):
            raise StylecamError(
                f"{style._pair.path or 'the photograph'}: no face was found in it, and {self.title} needs one. "
                "The method auto paints with any picture"
            )
        if not self.suits(style):
            raise StylecamError(
                f"{style._path or 'the painting'}: no face was found in the painting, and {self.title} needs one. "
                "The method auto paints with any picture; if this one has a face, mark it in a corrections file"
            )

    def painter_class(self) -> type[MethodPainter]:
        """Importing it declares its kernels, so that `warm_up` loads them."""
        assert self.painter
        return resolve_name(self.painter)

    def painter_for(self, styles: Sequence[Style], look: Settings) -> MethodPainter:
        for style in styles:
            self.check_painting(style)
        self.settings.check_count(len(styles))
        if look.unpainted == "paint" and any(style._pair for style in styles):
            from stylecam.methods.paint_over.underpainting import underpainted

            styles = [underpainted(style, look) for style in styles]
        return self.painter_class()(styles, look, self.settings)
