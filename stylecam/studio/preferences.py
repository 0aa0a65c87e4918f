"""What the studio remembers from run to run."""

from __future__ import annotations

import json
import re
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path

from stylecam.engine.background import PAINTING, BackgroundPicture
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.files import reason, replacing, unused_path, write_errors
from stylecam.methods.table import AUTO, method_named
from stylecam.studio.background import PICTURE, checked_background
from stylecam.style.builtin import DEFAULT
from stylecam.style.versioned import NewerVersionError, unquoted, versioned_entries

VERSION = 1
_KINDS = {"str": ((str,), "text"), "bool": ((bool,), "true or false"), "float": ((int, float), "a number")}


def new_key() -> str:
    return secrets.token_urlsafe(24)


@dataclass(frozen=True, kw_only=True)
class Preferences:
    painting: str = DEFAULT  # a built-in name, or a file's in the studio's folder
    method: str = AUTO.name
    strength: float = Settings.strength
    stroke_size: float = Settings.stroke_size
    keep_colors: bool = Settings.keep_colors
    region: str = Settings.region
    background: str = Settings.background  # a word or a colour; "picture" is the one in the studio's folder
    unpainted: str = "paint"  # the picture may go to a call
    underpainting: str = DEFAULT  # the last `painting` that was not made over a frame
    camera: str = ""  # its name, which outlasts its number; "browser"; or empty for the first
    sound: bool = True  # in recordings
    picture_key: str = field(default_factory=new_key)

    def __post_init__(self) -> None:
        for each in fields(self):
            types, wording = _KINDS[str(each.type)]
            if type(value := getattr(self, each.name)) not in types:
                raise StylecamError(f"{each.name} must be {wording}, not {value!r}")
        object.__setattr__(self, "method", method_named(self.method).name)
        if not method_named(self.method).needs_painting:
            raise StylecamError(f"the method {self.method} is chosen by adding its .onnx file to the gallery")
        object.__setattr__(self, "background", checked_background(self.background))
        object.__setattr__(self, "region", self.settings().region)
        object.__setattr__(self, "unpainted", self.settings().unpainted)
        if not re.fullmatch(r"[\w-]{32,}", self.picture_key, re.ASCII):
            raise StylecamError("picture_key must be 32 or more letters and digits")

    def settings(self, picture: BackgroundPicture | None = None) -> Settings:
        """If the background is to be a `picture` and there is none, the painting hides the room."""
        return Settings(
            strength=self.strength,
            stroke_size=self.stroke_size,
            keep_colors=self.keep_colors,
            region=self.region,
            unpainted=self.unpainted,
            background=(picture or PAINTING) if self.background == PICTURE else self.background,
        )

    def changed(self, changes: Mapping[str, object]) -> Preferences:
        if unknown := changes.keys() - {each.name for each in fields(self)}:
            raise StylecamError(f"there is no setting {min(unknown)!r}")
        return replace(self, **changes)  # type: ignore[arg-type]

    def save(self, path: Path) -> None:
        """A file that says the same already is left alone, and so keeps its comments."""
        entries = {"version": VERSION, **asdict(self)}
        with suppress(OSError, StylecamError):
            if versioned_entries(path.read_bytes(), VERSION) == entries:
                return
        with replacing(path) as draft:
            draft.touch(0o600)  # the key shows the camera
            draft.write_text(json.dumps(entries, indent=2, ensure_ascii=False) + "\n", "utf-8", "backslashreplace")


def read_preferences(path: Path, warn: Callable[[str], None]) -> Preferences:
    """What can be used of the file. One that is damaged as a whole is put aside."""
    preferences = Preferences()
    try:
        entries = versioned_entries(path.read_bytes(), VERSION)
    except FileNotFoundError:
        return preferences
    except OSError as error:
        raise StylecamError(f"{path}: cannot be read: {reason(error)}") from None
    except NewerVersionError as error:
        raise StylecamError(f"{path}: {error}") from None
    except StylecamError as error:
        with write_errors(path):
            aside = path.replace(unused_path(path.with_stem("studio-damaged")))
        warn(f"{path.name}: {error}. It was kept as {aside.name}; the settings and the address for OBS are new")
        return preferences
    del entries["version"]
    numbers = [each.name for each in fields(Preferences) if each.type == "float"]
    for name, value in entries.items():
        try:
            preferences = preferences.changed({name: unquoted(value) if name in numbers else value})
        except StylecamError as error:
            warn(f"{path.name}: {error}, so it was left out")
    return preferences
