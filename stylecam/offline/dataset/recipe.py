"""Everything that decides a dataset's bytes, apart from the photographs."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import count
from typing import Any

from stylecam.engine.settings import Settings, check_method
from stylecam.errors import StylecamError
from stylecam.offline.dataset.items import slug
from stylecam.offline.dataset.settings import LEAST_FACE, DatasetSettings
from stylecam.offline.facestyle.sitting import check_portrait
from stylecam.offline.settings import MethodSettings, field_of
from stylecam.style import Style


@dataclass(frozen=True, eq=False)
class Recipe:
    """It is sent whole to each worker, once. Every picture is painted in each of `styles`."""

    styles: Mapping[str, Style]
    digests: Mapping[str, str]
    method: str
    look: Settings
    methods: MethodSettings
    dataset: DatasetSettings

    @classmethod
    def of(
        cls, styles: Sequence[Style], method: str, look: Settings, methods: MethodSettings, dataset: DatasetSettings
    ) -> Recipe:
        check_method(method)
        if not styles:
            raise StylecamError("no painting was given")
        named: dict[str, Style] = {}
        digests: dict[str, str] = {}
        for style in styles:
            if method == "facestyle" or "guides" in dataset.save:
                check_portrait(style)
            digest, stem = _digest(style), slug(style.name) or "style"
            if digest in digests.values():
                raise StylecamError(f"{style.name}: the same painting was given twice")
            name = next(each for n in count(1) if (each := stem if n == 1 else f"{stem}-{n}") not in named)
            named[name], digests[name] = style, digest
        return cls(dict(sorted(named.items())), dict(sorted(digests.items())), method, look, methods, dataset)

    def method_for(self, style: str) -> str:
        """With a portrait, "auto" is FaceStyle throughout: a picture that it cannot paint is set aside."""
        return "facestyle" if self.method == "auto" and self.styles[style].is_portrait else self.method

    @property
    def least_face(self) -> int | None:
        """In pixels, or None if pictures need no face."""
        if self.dataset.min_face is not None:
            return self.dataset.min_face
        needed = self.dataset.align or "guides" in self.dataset.save or "facestyle" in map(self.method_for, self.styles)
        return LEAST_FACE if needed else None

    @property
    def settings(self) -> dict[str, Any]:
        """As they are stored, and spelled alike however they were given: 1 and 1.0, a list and a tuple."""
        own = getattr(self.methods, field_of(self.method), None)
        settings = {"method": self.method, **asdict(self.look), **(asdict(own) if own else {}), **asdict(self.dataset)}
        settings |= {"size": self.dataset.box, "save": sorted(set(self.dataset.save)), "split": self.dataset.shares}
        text = json.dumps(settings | {"min_face": self.least_face}, default=lambda number: number.item())
        return json.loads(text, parse_float=lambda number: int(n) if (n := float(number)).is_integer() else n)

    def differences(self, settings: Mapping[str, Any], digests: Mapping[str, str]) -> list[str]:
        """How a stored dataset differs from this one. A setting that is newer than it counts as left at its default."""
        if list(digests) != list(self.digests):
            return [f"style {', '.join(digests)}, not {', '.join(self.digests)}"]
        usual = replace(self, look=Settings(), methods=MethodSettings(), dataset=DatasetSettings()).settings
        stored = usual | dict(settings)
        return [f"another painting named {name}" for name in digests if digests[name] != self.digests[name]] + [
            f"{name.replace('_', '-')} {json.dumps(stored[name])}, not {json.dumps(value)}"
            for name, value in self.settings.items()
            if stored[name] != value
        ]


def _digest(style: Style) -> str:
    """Of the files, corrections included, where there are any: decoded pixels may change with the decoder."""
    parts = [path.read_bytes() for path in style._files] or [repr(style.image.shape).encode(), style.image.tobytes()]
    return hashlib.sha256(b"".join(parts)).hexdigest()
