"""Everything that decides a dataset's bytes, apart from the photographs."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

from stylecam.engine.background import BackgroundPicture
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.files import digest_of
from stylecam.methods.entry import Method
from stylecam.methods.table import FACESTYLE, METHODS, Pick, pick
from stylecam.offline.dataset.items import EDITION, FIRST_EDITION, VARIED_VERSION, VERSION, slug
from stylecam.offline.dataset.settings import ANY_LIKENESS, ANY_PADDING, ANY_STRAY, LEAST_FACE, DatasetSettings
from stylecam.offline.still import Still
from stylecam.style import Style

_PADDING = "max_padding"
# Newer than the format, and so stored only if they differ from these, which are what they were before
_UNLESS = {_PADDING: ANY_PADDING, "min_figure": ANY_LIKENESS, "max_stray": ANY_STRAY, "variations": 0}
_ALWAYS_STORED = ("strength", "stroke_size", "keep_colors", "region", "seed")  # the rest of the look, only if it is set


@dataclass(frozen=True, eq=False)
class Recipe:
    """It is sent whole to each worker, once. Every picture is painted in each of `styles`."""

    styles: Mapping[str, Sequence[Style]]  # one painting each, unless the method's settings mix them
    digests: Mapping[str, str]  # of each style
    method: Method
    look: Settings
    dataset: DatasetSettings

    @classmethod
    def of(cls, paintings: Sequence[Style], method: Method, look: Settings, dataset: DatasetSettings) -> Recipe:
        styles: dict[str, Sequence[Style]] = {}
        digests: dict[str, str] = {}
        for style in [paintings] if method.settings.mix_paintings else [[painting] for painting in paintings]:
            if "guides" in dataset.save:
                FACESTYLE.check_painting(style[0])
            Still(style, method, look).check()
            digest, stem = _digest_of_paintings(style), slug(" ".join(each.name for each in style)) or "style"
            if digest in digests.values():
                raise StylecamError(f"{style[0].name}: the same painting was given twice")
            name = next(each for n in count(1) if (each := stem if n == 1 else f"{stem}-{n}") not in styles)
            styles[name], digests[name] = style, digest
        return cls(dict(sorted(styles.items())), dict(sorted(digests.items())), method, look, dataset)

    @property
    def version(self) -> int:
        return VARIED_VERSION if self.dataset.variations else VERSION

    def pick_for(self, style: str) -> Pick:
        return pick(self.method, self.styles[style])

    def edition_for(self, style: str) -> int:
        """That of the default look, if any of the picture is in it."""
        is_underpainted = self.look.unpainted == "paint" and any(each._pair for each in self.styles[style])
        return EDITION if self.pick_for(style).method.shows_default_look or is_underpainted else FIRST_EDITION

    @property
    def least_face(self) -> int | None:
        """In pixels, or None if pictures need no face."""
        if self.dataset.min_face is not None:
            return self.dataset.min_face
        for_method = any(self.pick_for(style).method.needs_portrait for style in self.styles)
        for_method |= any(each._pair and each.is_portrait for style in self.styles.values() for each in style)
        return LEAST_FACE if for_method or self.dataset.align or "guides" in self.dataset.save else None

    def limits_for(self, style: str) -> DatasetSettings:
        """The usual limits to a match judge a method. What an artist has made of a photograph need not be like it."""
        if not self.pick_for(style).method.is_artists_own:
            return self.dataset
        lifted: dict[str, Any] = {"min_likeness": -1, "max_face_offset": 1}
        unasked = (name for name in lifted if getattr(self.dataset, name) == getattr(DatasetSettings, name))
        return replace(self.dataset, **{name: lifted[name] for name in unasked})

    def continuing(self, settings: Mapping[str, Any]) -> Recipe:
        """For a dataset that is stored with `settings`: it keeps the limits that it was given unasked.

        Those are no limit to padding or the figure, and the least face that "auto" once needed with a portrait.
        """
        dataset = self.dataset
        if dataset.align and dataset.max_padding is None and settings["align"] and _PADDING not in settings:
            dataset = replace(dataset, max_padding=ANY_PADDING)
        unlimited: dict[str, Any] = {
            name: _UNLESS[name] for name in ("min_figure", "max_stray") if name not in settings
        }
        dataset = replace(dataset, **{name: unlimited[name] for name in unlimited if getattr(dataset, name) is None})
        lacks_limit = not self.method.painter and self.least_face is None and settings["min_face"] == LEAST_FACE
        if lacks_limit and any(style[0].is_portrait for style in self.styles.values()):
            dataset = replace(dataset, min_face=LEAST_FACE)
        return replace(self, dataset=dataset)

    @cached_property
    def settings(self) -> dict[str, Any]:
        """As they are stored, and spelled alike however they were given: 1 and 1.0, a list and a tuple."""
        own = self.method.settings.stored()
        look = {
            name: value
            for name, value in asdict(self.look).items()
            if name in _ALWAYS_STORED or value != getattr(Settings, name)
        }
        if isinstance(self.look.background, BackgroundPicture):  # by its content, wherever it lies
            look["background"] = repr(self.look.background)
        settings = {"method": self.method.name, **look, **own, **asdict(self.dataset)}
        settings |= {"size": self.dataset.box, "save": sorted(set(self.dataset.save)), "split": self.dataset.shares}
        settings[_PADDING] = self.dataset.padding_limit
        settings |= {"min_figure": self.dataset.figure_limit, "max_stray": self.dataset.stray_limit}
        settings = {name: value for name, value in settings.items() if (name, value) not in _UNLESS.items()}
        text = json.dumps(settings | {"min_face": self.least_face}, default=lambda number: number.item())
        return json.loads(text, parse_float=lambda number: int(n) if (n := float(number)).is_integer() else n)

    def differences(self, settings: Mapping[str, Any], digests: Mapping[str, str]) -> list[str]:
        """How a stored dataset differs from this one. A setting that is newer than it counts as left at its default."""
        if list(digests) != list(self.digests):
            return [f"style {', '.join(digests)}, not {', '.join(self.digests)}"]
        usual = replace(self, method=METHODS[self.method.name], look=Settings(), dataset=DatasetSettings()).settings
        unstored = _UNLESS | {n: v for n, v in asdict(Settings()).items() if n not in _ALWAYS_STORED}
        stored, wanted = unstored | usual | _UNLESS | dict(settings), unstored | self.settings
        if stored["align"] != wanted["align"]:
            del wanted[_PADDING]  # it differs only because of that
        if stored["min_likeness"] != wanted["min_likeness"]:
            del wanted["min_figure"], wanted["max_stray"]  # which follow it
        if stored["variations"] < wanted["variations"]:
            del wanted["variations"]  # the new ones are added
        return [f"another painting named {name}" for name in digests if digests[name] != self.digests[name]] + [
            f"{name.replace('_', '-')} {json.dumps(stored[name])}, not {json.dumps(value)}"
            for name, value in wanted.items()
            if stored[name] != value
        ]


def _digest_of_paintings(paintings: Sequence[Style]) -> str:
    """Of the files, corrections included, where there are any: decoded pixels may change with the decoder."""
    parts: list[bytes] = []
    for each in paintings:
        arrays = [] if each._path else [each.image]
        arrays += [each._pair.photograph] if each._pair and not each._pair.path else []
        parts += [path.read_bytes() for path in each._files]
        parts += [part for array in arrays for part in (repr(array.shape).encode(), array.tobytes())]
    return digest_of(parts)
