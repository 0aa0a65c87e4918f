"""What the window's keys do while the loop runs."""

from __future__ import annotations

import atexit
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from stylecam.engine.background import AUTO, PAINTING, ROOM, TRANSPARENT
from stylecam.engine.settings import REGIONS
from stylecam.errors import StylecamError
from stylecam.media.files import unused_path
from stylecam.realtime.notices import Notices
from stylecam.realtime.roles import PaintedFrame
from stylecam.realtime.session import Session, save_snapshot
from stylecam.realtime.switcher import StyleSwitcher

_BACKGROUNDS = AUTO, TRANSPARENT, PAINTING, ROOM  # the room comes last, so that no single slip shows it


def dated_name(suffix: str) -> str:
    return f"stylecam-{datetime.now():%Y%m%d-%H%M%S}{suffix}"


def dated_path(suffix: str) -> Path:
    """A new name in the current folder. An empty file holds it, or a second stylecam might take it too."""
    while True:
        path = unused_path(Path(dated_name(suffix)))
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            continue
        except OSError:
            return path  # whatever writes it will say why it cannot
        atexit.register(_remove_if_empty, path.resolve())
        return path


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        if not path.stat().st_size:
            path.unlink()


@dataclass(frozen=True)
class Controls:
    """Call these from one thread, and not the painting thread: some wait on the disk."""

    switcher: StyleSwitcher
    session: Session
    notices: Notices
    sound: bool = True
    _backgrounds: list[str] = field(default_factory=lambda: list(_BACKGROUNDS), init=False)

    def change_strength(self, change: float) -> None:
        strength = min(1.0, max(0.0, round(self.switcher.settings.strength + change, 2)))
        self.switcher.settings = replace(self.switcher.settings, strength=strength)
        self.notices.flash(f"strength {strength:.0%}")

    def next_region(self) -> None:
        region = REGIONS[(REGIONS.index(self.switcher.settings.region) + 1) % len(REGIONS)]
        self.switcher.settings = replace(self.switcher.settings, region=region)
        self.notices.flash(f"region: {region}")

    def next_background(self) -> None:
        """A colour or a picture that was given at the start is among them."""
        present, backgrounds = self.switcher.settings.background, self._backgrounds
        if present not in backgrounds:
            backgrounds.insert(1, present)
        background = backgrounds[(backgrounds.index(present) + 1) % len(backgrounds)]
        self.switcher.settings = replace(self.switcher.settings, background=background)
        self.notices.flash(f"background: {Path(background).name}")

    def toggle_colors(self) -> None:
        keep = not self.switcher.settings.keep_colors
        self.switcher.settings = replace(self.switcher.settings, keep_colors=keep)
        self.notices.flash("your own colours" if keep else "the painting's colours")

    def snapshot(self, painted: PaintedFrame) -> None:
        with self._survived():
            path = dated_path(".png")
            save_snapshot(painted, path)
            self.notices.tell(f"saved {path}")

    def toggle_recording(self) -> None:
        with self._survived():
            if self.session.recorded_seconds is None:
                self.session.start_recording(dated_path(".mp4"), sound=self.sound)
            else:
                self.session.stop_recording()

    @contextmanager
    def _survived(self) -> Iterator[None]:
        """A folder that cannot be written to is no reason to stop the picture."""
        try:
            yield
        except StylecamError as error:
            self.notices.tell(str(error))
