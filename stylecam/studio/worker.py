"""Paints one photograph or video, as a process of its own: one that can be cancelled at any moment.

It reads an `Order` as a line of JSON, and writes a line of JSON for each piece of news: a `share` that is done,
a `notice`, or the `problem` that ended it.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from stylecam.errors import StylecamError
from stylecam.system.devices import Request, asking_for
from stylecam.system.memory import explaining_memory
from stylecam.system.progress import Advance, Audience, reporting_to

_NICENESS = 10  # the live picture comes first
_IMPORT_ROOT = Path(__file__).parents[2]  # where it starts, so that it imports this very package


@dataclass(frozen=True, kw_only=True)
class Order:
    source: str
    output: str
    device: str
    painting: str = ""
    method: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    keyframes: str = ""  # a folder, in place of those three
    frames: tuple[int, int] | None = None  # of a video: the first and the last, or else all
    side: int = 0  # pixels, that a video is reduced to


def started() -> subprocess.Popen[str]:
    """A worker that waits for its order."""
    return subprocess.Popen(
        [sys.executable, "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=_IMPORT_ROOT,
        start_new_session=True,  # Ctrl-C is for the studio, which ends its jobs itself
    )


def hear_out(process: subprocess.Popen[str], order: Order, hear: Callable[[dict[str, Any]], None]) -> None:
    """Give a worker its `order`, and pass on its news until it has ended. Raise if it failed."""
    problem = ""
    with process:
        assert process.stdin
        assert process.stdout
        print(json.dumps(asdict(order)), file=process.stdin, flush=True)
        for line in process.stdout:
            with suppress(ValueError, AttributeError):  # a library's chatter
                news = json.loads(line)
                problem = news.get("problem", "")
                hear(news)
        process.wait()  # before its input is closed, which would end it
    if problem or process.returncode:
        raise StylecamError(problem or f"painting ended unexpectedly (status {process.returncode})")


def paint(order: Order) -> None:
    from stylecam.engine.settings import Settings
    from stylecam.media.clips import Clip
    from stylecam.media.images import read_photograph, write_image
    from stylecam.media.pixels import Box
    from stylecam.methods.table import method_named
    from stylecam.offline.still import Still
    from stylecam.offline.video.artist_keys import ArtistKeys
    from stylecam.offline.video.job import VideoJob
    from stylecam.offline.video.settings import Delivery
    from stylecam.studio.pairs import style_at

    source, output, look = Path(order.source), Path(order.output), Settings(**order.settings)
    still = None if order.keyframes else Still([style_at(Path(order.painting))], method_named(order.method), look)
    if still and output.suffix != ".mp4":
        photograph, alpha = read_photograph(source)
        write_image(output, *still.paint(photograph, source.name, alpha))
    else:
        clip = Clip(source, Box((order.side, order.side)) if order.side else None)
        keys = still or ArtistKeys(Path(order.keyframes), clip)
        VideoJob(clip, output, keys, look, tell=_tell, progress=_count, delivery=Delivery(frames=order.frames)).run()


class _Studio(Audience):
    def __init__(self, order: Order) -> None:
        self._counts_frames = order.output.endswith(".mp4")

    def say(self, text: str) -> None:
        _tell(text)

    def follow(self, task: str) -> AbstractContextManager[Advance]:
        return super().follow(task) if self._counts_frames else nullcontext(lambda share: _report(share=share))


def _tell(notice: str) -> None:
    _report(notice=notice)


def _count(done: int, total: int) -> None:
    _report(share=done / (total or 1))


def _report(**news: object) -> None:
    print(json.dumps(news), flush=True)


def _end_with_the_studio() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the pipe closes, even if the studio was killed
    os._exit(1)


def main() -> None:
    order = Order(**json.loads(sys.stdin.readline()))
    if sys.platform != "win32":  # there, a pending read of standard input blocks the loading of libraries
        os.nice(_NICENESS)
        threading.Thread(target=_end_with_the_studio, daemon=True).start()
    remedy = f"try a smaller {'video' if order.output.endswith('.mp4') else 'picture'}"
    try:
        with explaining_memory(remedy), asking_for(Request(order.device, _tell)), reporting_to(_Studio(order)):
            paint(order)
    except StylecamError as error:
        _report(problem=str(error))


if __name__ == "__main__":
    main()
