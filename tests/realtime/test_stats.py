import json
import tracemalloc

import pytest

from stylecam.realtime.roles import PaintedFrame
from stylecam.realtime.stats import Stats


def painted(finished, latency, dropped=0, **timings):
    return PaintedFrame(None, None, finished - latency, finished, dropped, timings)


def test_the_figures_of_a_known_run(tmp_path):
    stats = Stats(launched_at=7)
    stats.write(painted(10, 0.9, render=0.8))
    for number in range(1, 101):
        rare = {"repair": 0.01} if number % 10 == 0 else {}
        stats.write(painted(10 + number / 25, number / 1000, number % 2, render=0.004, **rare))
    stats.save(tmp_path / "stats.json")
    assert json.loads((tmp_path / "stats.json").read_text()) == {
        "version": 1,
        "frames": 101,
        "dropped": 50,
        "eased": 0,
        "fps": 25,
        "first_frame_seconds": 3,
        "stages_ms": {"render": 4, "repair": 1},
        "latency_ms": pytest.approx({"p50": 50, "p95": 95}, rel=0.003),
    }


def test_one_frame_has_no_rate():
    stats = Stats(0)
    stats.write(painted(1, 0.5))
    report = stats.report()
    assert (report["frames"], report["fps"], report["latency_ms"]["p50"]) == (1, None, None)


def test_memory_does_not_grow_with_the_number_of_frames():
    stats = Stats(0)
    tracemalloc.start()
    for number in range(30_000):
        stats.write(painted(number, 0.02 + number * 1e-6, render=0.004))
    own = tracemalloc.take_snapshot().filter_traces([tracemalloc.Filter(True, "*stats.py")])  # not another thread's
    held = sum(trace.size for trace in own.traces)
    tracemalloc.stop()
    assert held < 50_000
