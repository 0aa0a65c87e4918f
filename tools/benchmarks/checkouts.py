"""Times commands and API calls as whole processes, in turns for each commit or checkout and each device.

    python tools/benchmarks/checkouts.py 5a27400 . --shared DIR                     the headline rows
    python tools/benchmarks/checkouts.py 5a27400 . --rows 'image*:small' dataset --rounds 5
    python tools/benchmarks/checkouts.py . --device cpu cuda --rows '*'

A row is a kind of work and its input, `small` or `large`: --list names them. Each figure is the median of the rounds,
and each ratio is to the first checkout on the first device, within a round. Memory is the peak of the largest
process. A brief run fills the caches first, but for the rows that are about empty ones. The rows of `nearest` fetch its
weights if they are missing. It needs a Unix, and an otherwise idle machine.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

from measuring import ROUNDS, checkout_of, command_line
from workloads import HEADLINES, SCALES, STATS, WORK, Inputs, Work

from stylecam.system.devices import DEVICES

Figures = dict[str, float]
ROWS = [f"{work}:{scale}" for work in WORK for scale in SCALES]
_COMPARED = ("wall_s", "processor_s", "peak_mb", "fps")
# A small parent, since a process counts its parent's memory as its own until it starts its program.
_METER = """
import os, sys, time
began = time.perf_counter()
child = os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ)
_, status, used = os.wait4(child, 0)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, peak / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class FailedError(Exception):
    """With the run's last words. An older commit may not have what was asked of it."""


@dataclass(frozen=True)
class Side:
    title: str
    checkout: Path
    device: str

    def run(self, work: Work, inputs: Inputs) -> Figures:
        words = [*map(str, work.words(inputs))]
        if work.script:
            words = ["-c", f"import sys, stylecam\n*words, device = sys.argv[1:]\n{work.script}", *words, self.device]
        else:  # "auto" is not named, since that asks to be told why there is no GPU
            words = ["-m", "stylecam", *words, *["--device", self.device] * (work.has_device and self.device != "auto")]
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {name: f"{folder}/{name}" for name in work.emptied}
            environment["PYTHONPATH"] = str(self.checkout)
            environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
            command = [sys.executable, "-S", "-c", _METER, *words]
            run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            if run.returncode:
                raise FailedError((run.stderr.splitlines() or [f"status {run.returncode}"])[-1])
            used = dict(zip(_COMPARED, map(float, run.stdout.split()[-3:]), strict=False))
            return used | _live_figures(Path(folder, STATS), is_paced="--every-frame" not in words)


def _live_figures(path: Path, *, is_paced: bool) -> Figures:
    if not path.exists():
        return {}
    stats = json.loads(path.read_text())
    paced = {"dropped": stats["dropped"], "eased": stats["eased"], "p95_ms": stats["latency_ms"]["p95"]}
    figures = {"first_frame_s": stats["first_frame_seconds"]} | (paced if is_paced else {"fps": stats["fps"]})
    return {name: value for name, value in figures.items() if value is not None}


def measured(sides: list[Side], work: Work, inputs: Inputs, rounds: int) -> dict[str, Figures | str]:
    """For each side, its figures or why it has none."""
    runs: dict[Side, list[Figures]] = {side: [] for side in sides}
    failures = {}
    for each in [(replace(work, emptied=()), replace(inputs, brief=True)), *[(work, inputs)] * rounds]:
        for side in sides:
            try:
                runs[side] += [] if side in failures else [side.run(*each)]
            except FailedError as error:
                failures[side] = str(error)
    first = [] if sides[0] in failures else runs[sides[0]][1:]
    return {
        side.title: failures.get(side) or _medians(runs[side][1:], [] if side is sides[0] else first) for side in sides
    }


def _medians(own: list[Figures], first: list[Figures]) -> Figures:
    series = {name: [each[name] for each in own if name in each] for name in own[0]}
    for name in _COMPARED:
        series[f"{name}_ratio"] = [
            a[name] / b[name] for a, b in zip(own, first, strict=False) if name in a and name in b
        ]
    return {name: round(statistics.median(values), 3) for name, values in series.items() if values}


def _line(figures: Figures | str) -> str:
    if isinstance(figures, str):
        return f"failed: {figures}"
    cells = []
    for name, value in figures.items():
        ratio = f" x{figures[f'{name}_ratio']:.2f}" if f"{name}_ratio" in figures else ""
        cells += [] if name.endswith("_ratio") else [f"{name} {value:.4g}{ratio}".ljust(23 * (name in _COMPARED))]
    return "  ".join(cells).rstrip()


def _against_live(figures: Figures | str, usual: Figures | str | None) -> None:
    """Add another way's share of the default look's frame rate."""
    if isinstance(figures, dict) and isinstance(usual, dict) and "fps" in figures and "fps" in usual:
        figures["of_live"] = round(figures["fps"] / usual["fps"], 2)


def _arguments() -> argparse.Namespace:
    parser = command_line(__doc__, needs_shared=False)
    parser.add_argument("checkouts", nargs="*", default=["."], metavar="COMMIT_OR_FOLDER")
    parser.add_argument("--rows", nargs="+", default=HEADLINES, metavar="PATTERN", help="with * and ? as in a shell")
    parser.add_argument("--list", action="store_true", help="name the rows, and stop")
    parser.add_argument("--device", nargs="+", choices=DEVICES, default=DEVICES[:1])
    parser.add_argument("--rounds", type=int, default=ROUNDS, metavar="N")
    parser.add_argument("--clip", type=Path, metavar="FILE", help="footage of a person, in place of the usual")
    parser.add_argument("--style", default="pere-tanguy", help="a picture or a name; some rows need a portrait")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the figures there too")
    given = parser.parse_args()
    if given.list:
        parser.exit(message="\n".join([*ROWS, ""]))
    if given.rounds < 1:
        parser.error("--rounds must be 1 or more")
    if given.clip and not given.clip.is_file():
        parser.error(f"{given.clip}: no such file")
    chosen = [[row for row in ROWS if fnmatchcase(row, each if ":" in each else f"{each}:*")] for each in given.rows]
    if [] in chosen:
        parser.error(f"no row is named {given.rows[chosen.index([])]}: see --list")
    given.rows = list(dict.fromkeys(row for rows in chosen for row in rows))
    return given


def main() -> None:
    given = _arguments()
    style = str(Path(given.style).resolve()) if Path(given.style).is_file() else given.style
    media, clip = given.shared and given.shared / "media", given.clip and given.clip.resolve()
    table: dict[str, dict[str, Figures | str]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: checkout_of(name, Path(scratch)).resolve() for name in given.checkouts}
        sides = [Side(f"{name} on {each}", folder, each) for name, folder in folders.items() for each in given.device]
        for row in given.rows:
            work, scale = row.split(":")
            inputs = Inputs(SCALES[scale], Path(scratch, scale), style, media, clip)
            table[row] = measured(sides, WORK[work], inputs, given.rounds)
            print(row)
            for title, figures in table[row].items():
                if work != "live":
                    _against_live(figures, table.get(f"live:{scale}", {}).get(title))
                print(f"  {title:{max(len(side.title) for side in sides)}}  {_line(figures)}", flush=True)
    if given.json:
        given.json.write_text(json.dumps(table, indent=2) + "\n")
    sys.exit(any(isinstance(each[sides[-1].title], str) for each in table.values()))


if __name__ == "__main__":
    main()
