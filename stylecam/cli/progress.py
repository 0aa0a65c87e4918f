"""A progress bar with the time left, on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from stylecam.cli.messages import say, say_compiling
from stylecam.system.progress import Advance, Audience

if TYPE_CHECKING:
    from tqdm import tqdm


class Progress:
    """It appears at the first report. In a log it is a line every half minute."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._bar: tqdm | None = None

    def report(self, done: int, total: int) -> None:
        if self._bar is None:
            # Frames are finished in bursts, so the rate is the mean since the start.
            self._bar = _new_bar(total=total, initial=done, unit=self._unit)
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def say(self, text: str) -> None:
        if self._bar is not None and sys.stderr.isatty():
            self._bar.clear()
        say(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Terminal(Audience):
    """Shows a bar for each task while it lasts."""

    def say(self, text: str) -> None:
        from tqdm import tqdm

        with tqdm.external_write_mode(sys.stderr) if sys.stderr.isatty() else nullcontext():
            say(text)

    def compiling(self) -> None:
        say_compiling()

    @contextmanager
    def follow(self, task: str) -> Iterator[Advance]:
        form = "{l_bar}{bar}| {elapsed}<{remaining}"
        with _new_bar(desc=task, total=1, bar_format=form, leave=False, delay=0.5) as bar:
            yield lambda share: bar.update(min(share, 1) - bar.n)


def _new_bar(**form: Any) -> tqdm:  # noqa: ANN401
    from tqdm import tqdm  # most stills have no bar

    pace = {} if sys.stderr.isatty() else {"mininterval": 30, "maxinterval": 60, "delay": 30}
    return tqdm(smoothing=0, dynamic_ncols=True, **form | pace)
