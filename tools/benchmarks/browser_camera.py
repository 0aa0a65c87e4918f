"""Measure the browser's camera beside a native source, in Chromium. Run it on an otherwise idle machine.

    python tools/benchmarks/browser_camera.py rate     frames that the page draws at 1280x720, and their latency
    python tools/benchmarks/browser_camera.py sound    how far a recording's sound is out of step, at its start and end

Chromium's stand-in camera plays --clip, and the native source is the same frames as a file. For `sound`, the tab is
hidden behind another. It needs the `bench` dependency group and `chromium` on the path.
"""

from __future__ import annotations

import argparse
import itertools
import json
import statistics
import subprocess
import tempfile
import time
import wave
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
from chromium import Tab, open_tab
from measuring import ROUNDS, STYLECAM
from studio import WATCH, WINDOW

from stylecam.style.builtin import SAMPLE

SIZE, RATE, SECONDS, SOUND_RATE = (1280, 720), 30, 5, 48_000
MARK, MARKED = 64, 6  # pixels of a corner that is white, and the frames of each second in which it is
SETTLING = 25  # seconds, in which the gallery's tiles are painted
# Notes when each flash and each beep leaves the page, by the page's clock and not by the times that it states.
WATCH_MARKS = """
window.marks = { flashes: [], beeps: [] };
const note = (times, at) => at - (times.at(-1) ?? -1) > 0.6 && times.push(at);
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
  const now = performance.now() / 1000;
  if (message[0] === 0) {
    const samples = new Float32Array(message.buffer, 24, (message.length - 24) / 8);
    const [loud, rate] = [samples.findIndex((each) => Math.abs(each) > 0.2), new Uint32Array(message.buffer, 8, 1)[0]];
    if (loud >= 0) note(marks.beeps, now - (samples.length - loud) / rate);
  } else if (message[0] === 1 && message[24] > 200) note(marks.flashes, now);
  send.call(this, message);
};"""


def write_footage(clip: Path, folder: Path) -> list[str]:
    """Both sources, with a flash and a beep in each second. Returns Chromium's flags."""
    with av.open(clip) as given:
        frames = [
            each.to_ndarray(width=SIZE[0], height=SIZE[1], format="yuv420p")
            for each in itertools.islice(given.decode(video=0), RATE * SECONDS)
        ]
    with av.open(folder / "native.mp4", "w") as native, (folder / "camera.y4m").open("wb") as camera:
        stream = native.add_stream("libx264", RATE, {"preset": "veryfast"}, width=SIZE[0], height=SIZE[1])
        camera.write(f"YUV4MPEG2 W{SIZE[0]} H{SIZE[1]} F{RATE}:1 Ip A1:1 C420jpeg\n".encode())
        for number, frame in zip(range(RATE * SECONDS), itertools.cycle(frames)):
            frame[:MARK, :MARK] = 235 if number % RATE < MARKED else 16
            camera.write(b"FRAME\n" + frame.tobytes())
            native.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "yuv420p")))
        native.mux(stream.encode())
    times = np.arange(SOUND_RATE * SECONDS) / SOUND_RATE
    with wave.open(str(folder / "microphone.wav"), "wb") as sound:
        sound.setparams((1, 2, SOUND_RATE, 0, "NONE", ""))
        sound.writeframes((20_000 * np.sin(2000 * np.pi * times) * (times % 1 > 0.9)).astype("<i2").tobytes())
    return [
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
        f"--use-file-for-fake-video-capture={folder / 'camera.y4m'}",
        f"--use-file-for-fake-audio-capture={folder / 'microphone.wav'}",
    ]


@contextmanager
def settled(source: Path | str, scratch: Path, flags: list[str], **look: object) -> Iterator[tuple[Tab, Path]]:
    """A studio's page, and its album."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    (folder / "studio.json").write_text(json.dumps({"version": 1, **look}))
    command = [*STYLECAM, "studio", "--no-browser", "--port", "0", "--folder", folder, "--size", "{}x{}".format(*SIZE)]
    with subprocess.Popen([*command, "--source", source], stdout=subprocess.PIPE, text=True) as studio:
        try:
            with open_tab(studio.stdout.readline().strip(), WATCH + WATCH_MARKS, WINDOW, flags=flags) as tab:
                tab.evaluate("until(() => drawn.length)")
                time.sleep(SETTLING)
                yield tab, folder / "album"
        finally:
            studio.terminate()


def rate(scratch: Path, flags: list[str], given: argparse.Namespace) -> dict:
    def measured(source: Path | str) -> dict:
        with settled(source, scratch, flags) as (tab, _):
            first, latencies, heights = tab.evaluate("drawn.length"), [], []
            for _ in range(given.seconds or 15):
                time.sleep(1)
                latency, height = tab.evaluate("[find('#latency').textContent, find('#painted').height]")
                latencies.append(float(latency))
                heights.append(height)
            drawn = tab.evaluate(f"drawn.slice({first})")
        fps = (len(drawn) - 1) / (drawn[-1] - drawn[0])
        return {"fps": round(fps, 1), "latency_ms": statistics.median(latencies), "least_height": min(heights)}

    rounds = [{"native": measured(scratch / "native.mp4"), "browser": measured("browser")} for _ in range(given.rounds)]
    return {
        "rate_over_native": round(
            statistics.median(each["browser"]["fps"] / each["native"]["fps"] for each in rounds), 2
        ),
        "added_latency_ms": statistics.median(
            each["browser"]["latency_ms"] - each["native"]["latency_ms"] for each in rounds
        ),
        "rounds": rounds,
    }


def sound(scratch: Path, flags: list[str], given: argparse.Namespace) -> dict:
    with settled("browser", scratch, flags, strength=0) as (tab, album):
        tab.evaluate("find('#record').click()")
        tab.hide()
        time.sleep((given.seconds or 60) + 10)
        is_hidden, sent = tab.evaluate("[document.hidden, marks]")
        tab.evaluate("fetch('recording', {method: 'DELETE'})")
        flashes, beeps, frames = marks_in(next(album.glob("*.mp4")))
    errors = {}
    for name, part in (("start", np.s_[1:10]), ("end", np.s_[-10:-1])):
        turn = phase(beeps[part], flashes) / phase(sent["beeps"][part], sent["flashes"])
        errors[f"sound_late_at_{name}_ms"] = round(1000 * float(np.angle(turn)) / (2 * np.pi))
    return {"hidden": is_hidden, "recorded_fps": round(len(frames) / frames[-1], 1), **errors}


def phase(beeps: list[float], flashes: list[float]) -> complex:
    """The mean time from the nearest flash to a beep, as a turn of one second."""
    gaps = [beep - min(flashes, key=lambda flash: abs(flash - beep)) for beep in beeps]
    return complex(np.exp(2j * np.pi * np.array(gaps)).mean())


def marks_in(recording: Path) -> tuple[list[float], list[float], list[float]]:
    """When its flashes and its beeps begin, and the times of all its frames."""
    white, loud, frames = [], [], []
    with av.open(recording) as played:
        for frame in played.decode(video=0, audio=0):
            if isinstance(frame, av.VideoFrame):
                frames.append(frame.time)
                white += [frame.time] * int(frame.to_ndarray()[8, 8] > 200)
            else:
                loud += (frame.time + np.flatnonzero(np.abs(frame.to_ndarray()[0]) > 0.2)[:1] / frame.rate).tolist()
    flashes, beeps = ([now for before, now in itertools.pairwise(each) if now - before > 0.5] for each in (white, loud))
    return flashes, beeps, frames


def main() -> None:
    measures = {each.__name__: each for each in (rate, sound)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measures", nargs="+", choices=measures)
    parser.add_argument("--clip", type=Path, default=SAMPLE)
    parser.add_argument("--seconds", type=int, help="15 of rate, and 60 of sound")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="of rate")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        flags = write_footage(given.clip, Path(scratch))
        for name in given.measures:
            print(json.dumps({name: measures[name](Path(scratch), flags, given)}, indent=2), flush=True)


if __name__ == "__main__":
    main()
