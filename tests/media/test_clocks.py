import numpy as np
import pytest

from stylecam.media.clocks import DeviceClock, GapFinder, Timeline


@pytest.mark.parametrize(
    ("stamps", "times"),
    [
        ([7.0, 7.1, 7.5], [0, 0.1, 0.5]),
        ([None, None, None], [0, 0.1, 0.2]),
        ([7.0, 7.0, 7.2], [0, 0.001, 0.2]),
        ([7.0, 7.1, 0.0, 0.3], [0, 0.1, 0.2, 0.5]),
        ([7.0, 7.1, 900.0, 900.3], [0, 0.1, 0.2, 0.5]),
    ],
    ids=["late start", "no stamps", "repeated", "jump back", "jump ahead"],
)
def test_a_timeline_starts_at_zero_and_closes_breaks(stamps, times):
    timeline = Timeline(0.1, spliced=True)
    assert [timeline.place(stamp) for stamp in stamps] == pytest.approx(times)


@pytest.mark.parametrize("drift", [-2e-4, 2e-4])
def test_a_device_clock_removes_jitter_and_follows_drift_for_an_hour(drift):
    happened = 500 + np.arange(36_000) / 10
    arrived = happened + np.random.default_rng(0).exponential(0.01, happened.size)
    clock = DeviceClock()
    placed = [clock.place(stamp, at) for stamp, at in zip(1e6 + happened * (1 + drift), arrived, strict=True)]
    assert np.abs(placed - happened)[20:].max() < 0.01


def test_a_device_clock_survives_a_reset():
    clock = DeviceClock()
    placed = [clock.place(stamp, at) for stamp, at in [(50.0, 1.0), (50.1, 1.1), (0.0, 1.2), (0.1, 1.3)]]
    assert placed == pytest.approx([1.0, 1.1, 1.2, 1.3])


def test_jitter_and_drift_are_no_gap_but_one_lost_buffer_is():
    random, finder = np.random.default_rng(0), GapFinder()
    stamps = np.arange(6000) * 0.01 * 1.0002 + random.exponential(0.006, 6000)
    gaps = [gap for stamp in np.delete(stamps, 3000) if (gap := finder.note(stamp, 0.01))]
    assert gaps == [pytest.approx(0.01, abs=0.002)]
