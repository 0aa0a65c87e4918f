"""Measure the studio through the real command and Chromium. Run it on an otherwise idle machine.

    python tools/benchmarks/studio.py rate     frames that the page draws a second, over those that `live` paints
    python tools/benchmarks/studio.py tabs     the engine's rate and memory beside a slow, a frozen and a closed tab
    python tools/benchmarks/studio.py drop     seconds from dropping a new painting to the first frame that has it
    python tools/benchmarks/studio.py saves    seconds from saving a painted frame to the first frame that shows it
    python tools/benchmarks/studio.py picture  takes docs/studio.jpg again, from the built-in sample

Several may be named at once. It needs the `bench` dependency group and `chromium` on the path. All but `picture`
need the footage that `--shared` points at.
"""

from __future__ import annotations

import base64
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from chromium import Tab, open_tab
from measuring import ROOT, ROUNDS, STYLECAM, command_line, live_stats, timed_pair
from websockets.sync.client import connect

from stylecam import stylize
from stylecam.media.images import write_image
from stylecam.style.builtin import SAMPLE

DROPPED = ("portrait_styles/van_gogh.jpg", "portrait_styles/oilman.png", "paintings/scream.jpg", "paintings/wave.jpg")
SHOWN = ("jewel-river", "marie-antoinette", "by-the-seashore", "pere-tanguy", "starry-night")  # in the picture
WINDOW = (1280, 800)

WATCH = """
window.drawn = [];
const draw = CanvasRenderingContext2D.prototype.putImageData;
CanvasRenderingContext2D.prototype.putImageData = function (...given) {
  draw.apply(this, given);
  if (this.canvas.id === "painted") drawn.push(performance.now() / 1000);
};
window.find = (selector) => document.querySelector(selector);
window.until = async (done) => {
  while (!done()) {
    const failure = find(".toast[role=alert], [data-status=failed] #status");
    if (failure) throw new Error(failure.textContent);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
};
window.untilShown = async (painting) => {
  await until(() => find(`.tile[aria-busy=false] [value="${painting}"]:checked`));
  const count = drawn.length;
  await until(() => drawn.length > count);
  return drawn[count];
};
window.leads = (channel) => {
  const pixel = [...find("#painted").getContext("2d").getImageData(8, 8, 1, 1).data].slice(0, 3);
  return pixel.every((level, other) => other === channel || pixel[channel] > level + 80);
};
window.dropFile = async (name, content) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], name));
  const dropped = performance.now() / 1000;
  document.body.dispatchEvent(new DragEvent("drop", { bubbles: true, dataTransfer }));
  return (await untilShown(name)) - dropped;
};"""
SLOW_DOWN = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (text) { setTimeout(() => send.call(this, text), 1000); };"""


@dataclass(frozen=True)
class Bench:
    shared: Path | None  # None for `picture`, which needs no footage
    scratch: Path
    seconds: float  # of each phase of `tabs`
    rounds: int

    @property
    def pair(self) -> tuple[Path, Path]:
        return timed_pair(self.shared)

    @contextmanager
    def studio(self, *, sample: bool = False) -> Iterator[tuple[psutil.Process, str]]:
        """A new studio that has seen no painting but the timed one, and its address."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        command = [*STYLECAM, "studio", "--no-browser", "--port", "0", "--folder", folder]
        if sample:
            command += ["--source", SAMPLE]
        else:
            clip, painting = self.pair
            command += ["--source", clip, "--size", "640x640"]
            (folder / "paintings").mkdir()
            shutil.copy(painting, folder / "paintings")
            (folder / "studio.json").write_text(json.dumps({"version": 1, "painting": painting.name}))
        environment = {**os.environ, "STYLECAM_CACHE": str(folder / "cache")}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
            try:
                yield psutil.Process(process.pid), process.stdout.readline().strip() or sys.exit("it did not start")
            finally:
                process.terminate()


@contextmanager
def live_tab(address: str, script: str = "", scale: float = 1) -> Iterator[Tab]:
    """A page that has drawn its first frame."""
    with open_tab(address, WATCH + script, WINDOW, scale) as tab:
        tab.evaluate("until(() => drawn.length)")
        yield tab


def rate(bench: Bench) -> dict:
    """Both play the clip once, at its own pace, from its first frame."""
    live_stats(*bench.pair, bench.scratch, "--frames", 2)  # fills the caches
    rounds = []
    for _ in range(bench.rounds):
        live = live_stats(*bench.pair, bench.scratch)
        seconds = (live["frames"] - 1) / live["fps"]
        with bench.studio() as (process, address), live_tab(address) as tab:
            spent = browser_seconds(process)
            time.sleep(seconds)
            spent = browser_seconds(process) - spent
            drawn = tab.evaluate("drawn")
            latency = tab.evaluate("find('#latency').textContent")
        drawn = [at for at in drawn if at <= drawn[0] + seconds]
        fps = (len(drawn) - 1) / (drawn[-1] - drawn[0])
        figures = {"live_fps": live["fps"], "page_fps": round(fps, 2), "ratio": round(fps / live["fps"], 3)}
        rounds.append(figures | {"last_latency_ms": latency, "browser_cores": round(spent / seconds, 2)})
    return {"median_ratio": statistics.median(each["ratio"] for each in rounds), "rounds": rounds}


def browser_seconds(studio: psutil.Process) -> float:
    """The processor time that Chromium has had. With no GPU, it draws on the cores that paint."""
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True) if child != studio)


def tabs(bench: Bench) -> dict:
    """A bare viewer, which decodes nothing, counts the engine's frames throughout."""
    with bench.studio() as (process, address), connect(f"ws{address[4:]}frames", proxy=None, max_size=None) as viewer:

        def next_frame() -> None:
            viewer.send("painted")
            viewer.recv()

        def phase() -> dict:
            next_frame()
            before, start, frames = process.memory_info().rss, time.perf_counter(), 0
            while (elapsed := time.perf_counter() - start) < bench.seconds:
                next_frame()
                frames += 1
            megabytes = [round(rss / 1e6) for rss in (before, process.memory_info().rss)]
            return {"fps": round(frames / elapsed, 2), "mb_at_start_and_end": megabytes}

        phases = {"warming_up": phase(), "no_tab": phase()}
        with live_tab(address, SLOW_DOWN) as tab:
            phases["tab_opening"], phases["slow_tab"] = phase(), phase()
            tab.call("Debugger.enable")
            tab.call("Debugger.pause")
            phases["frozen_tab"] = phase()
        phases["closed_tab"] = phase()
    return phases


def drop(bench: Bench) -> dict:
    """The new painting then fades in over 0.3 seconds."""
    seconds = {}
    with bench.studio() as (_, address), live_tab(address) as tab:
        for painting in (bench.shared / "media" / name for name in DROPPED):
            time.sleep(3)  # the last one's first keyframe is done
            content = base64.b64encode(painting.read_bytes()).decode()
            seconds[painting.name] = round(tab.evaluate(f"dropFile({painting.name!r}, {content!r})"), 2)
    return seconds


def saves(bench: Bench) -> dict:
    """Each save is the frame in strokes, under a wash of one colour. It has shown once that leads on the page."""
    seconds = []
    with bench.studio() as (_, address), live_tab(address) as tab:
        tab.evaluate("until(() => !find('#paint-over').disabled)")
        tab.evaluate("find('#paint-over').click(); until(() => find('#over-path').value)")
        file = Path(tab.evaluate("find('#over-path').value"))
        painting = stylize(file, "harvest")
        for channel in (2, 1, 0) * 2:
            time.sleep(4)
            write_image(file, painting // 3 + np.uint8(170) * (np.arange(3) == channel))
            saved = time.perf_counter()
            tab.evaluate(f"until(() => leads({channel}))")
            seconds.append(round(time.perf_counter() - saved, 2))
    return {"median": statistics.median(seconds), "each": seconds}


def picture(bench: Bench) -> str:
    with bench.studio(sample=True) as (_, address), live_tab(address, scale=1.5) as tab:
        for painting in SHOWN:
            tab.evaluate(f"find('[value={painting}]').click(); untilShown({painting!r})")
            time.sleep(4)
            tab.evaluate("find('#compare').click()" if painting == SHOWN[-1] else "find('#snapshot').click()")
        tab.evaluate("find('#divider').value = 44; find('#divider').dispatchEvent(new Event('input'))")
        time.sleep(4)
        tab.evaluate("find('#toasts').replaceChildren()")
        shot = tab.call("Page.captureScreenshot", format="jpeg", quality=88)
    (ROOT / "docs/studio.jpg").write_bytes(base64.b64decode(shot["data"]))
    return "docs/studio.jpg"


def main() -> None:
    measures = {each.__name__: each for each in (rate, tabs, drop, saves, picture)}
    parser = command_line(__doc__, needs_shared=False)
    parser.add_argument("measures", nargs="+", choices=measures)
    parser.add_argument("--seconds", type=float, default=20, help="of each phase of tabs")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="of rate")
    arguments = parser.parse_args()
    if arguments.measures != ["picture"] and not arguments.shared:
        parser.error("all but picture need --shared")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.shared, Path(scratch), arguments.seconds, arguments.rounds)
        for name in arguments.measures:
            print(json.dumps({name: measures[name](bench)}, indent=2), flush=True)


if __name__ == "__main__":
    main()
