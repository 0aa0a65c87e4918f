"""Everything that decides a dataset's bytes, apart from the photographs."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from stylecam.engine.settings import Settings, check_method
from stylecam.errors import StylecamError
from stylecam.models.wct import files_of
from stylecam.offline.dataset.items import slug
from stylecam.offline.dataset.settings import LEAST_FACE, DatasetSettings
from stylecam.offline.facestyle.sitting import check_portrait
from stylecam.offline.settings import MethodSettings, field_of
from stylecam.offline.wct.method import Wct
from stylecam.style import Style


@dataclass(frozen=True, eq=False)
class Recipe:
    """It is sent whole to each worker, once. Every picture is painted in each of `styles`."""

    styles: Mapping[str, Sequence[Style]]  # one painting each, unless WCT is to blend or mask them
    digests: Mapping[str, str]  # of each style
    method: str
    look: Settings
    methods: MethodSettings
    dataset: DatasetSettings

    @classmethod
    def of(
        cls, paintings: Sequence[Style], method: str, look: Settings, methods: MethodSettings, dataset: DatasetSettings
    ) -> Recipe:
        check_method(method)
        mixed = method == "wct" and (methods.wct.blend or methods.wct.mask)
        styles: dict[str, Sequence[Style]] = {}
        digests: dict[str, str] = {}
        for style in [paintings] if mixed else [[painting] for painting in paintings]:
            if method == "facestyle" or "guides" in dataset.save:
                check_portrait(style[0])
            if method == "wct":
                Wct(style, look, methods.wct)  # checks the blend, the masks and the networks
            digest, stem = _digest_of_paintings(style), slug(" ".join(each.name for each in style)) or "style"
            if digest in digests.values():
                raise StylecamError(f"{style[0].name}: the same painting was given twice")
            name = next(each for n in count(1) if (each := stem if n == 1 else f"{stem}-{n}") not in styles)
            styles[name], digests[name] = style, digest
        return cls(dict(sorted(styles.items())), dict(sorted(digests.items())), method, look, methods, dataset)

    def method_for(self, style: str) -> str:
        """With a portrait, "auto" is FaceStyle throughout: a picture that it cannot paint is set aside."""
        if self.method != "auto":
            return self.method
        return "facestyle" if self.styles[style][0].is_portrait else "strokes"

    @property
    def least_face(self) -> int | None:
        """In pixels, or None if pictures need no face."""
        if self.dataset.min_face is not None:
            return self.dataset.min_face
        needed = self.dataset.align or "guides" in self.dataset.save or "facestyle" in map(self.method_for, self.styles)
        return LEAST_FACE if needed else None

    @cached_property
    def settings(self) -> dict[str, Any]:
        """As they are stored, and spelled alike however they were given: 1 and 1.0, a list and a tuple."""
        own = getattr(self.methods, field_of(self.method), None)
        settings = {"method": self.method, **asdict(self.look), **(asdict(own) if own else {}), **asdict(self.dataset)}
        settings |= {"size": self.dataset.box, "save": sorted(set(self.dataset.save)), "split": self.dataset.shares}
        if self.method == "wct":  # files are known by what they hold, wherever they lie
            masks, model = self.methods.wct.mask, self.methods.wct.model
            settings["mask"] = [_digest([Path(mask).read_bytes()]) for mask in masks]
            settings["model"] = model and _digest(path.read_bytes() for path in files_of(Path(model)))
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


def _digest_of_paintings(paintings: Sequence[Style]) -> str:
    """Of the files, corrections included, where there are any: decoded pixels may change with the decoder."""
    parts: list[bytes] = []
    for each in paintings:
        parts += [path.read_bytes() for path in each._files] or [repr(each.image.shape).encode(), each.image.tobytes()]
    return _digest(parts)


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()
