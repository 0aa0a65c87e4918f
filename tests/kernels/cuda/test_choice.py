"""Which device is used, and what is said about it."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from stylecam import Painter, StylecamError, stylize, stylize_video
from stylecam.kernels import CPU, choice, current
from stylecam.media.files import cache_folder
from stylecam.offline.still import Still
from stylecam.offline.video.settings import VideoSettings
from stylecam.perception.stream import Perception
from stylecam.system.devices import Request, asking_for, requested
from tests.media.footage import make_video
from tests.pictures import terrain


def chosen(name, told, family="live", saves=1, **options):
    with asking_for(Request(name, told.append, **options)):
        return current(family, saves=saves).name


def as_a_new_process(card):
    choice._chooser = choice._Chooser()
    card.reset_counts()


def miscounting(code):
    return code.replace("16 * grey(y, x)", "15 * grey(y, x)")


def test_auto_takes_a_gpu_that_passes_and_checks_it_once(card, told):
    assert chosen("auto", told) == "cuda"
    assert card.launches["lay"]
    card.reset_counts()
    assert (chosen("auto", told), told, card.launches) == ("cuda", [], {})


@pytest.mark.parametrize(
    ("saves", "pixels", "device"),
    [(0, math.inf, "cpu"), (0.15, 2e6, "cpu"), (0.15, 12e6, "cuda"), (50, 512**2, "cuda"), (0.01, math.inf, "cuda")],
)
def test_auto_takes_a_gpu_only_if_that_saves_more_than_starting_it_costs(card, told, saves, pixels, device):
    assert (chosen("auto", told, None, saves, pixels=pixels), told) == (device, [])
    assert chosen("cuda", told, None, saves, pixels=pixels) == "cuda"


def test_small_jobs_and_the_kernels_leave_cupy_unopened(card, starry, monkeypatch):
    monkeypatch.setattr("stylecam.kernels.cuda.card.import_cupy", lambda: pytest.fail("CuPy was imported"))
    for method in ("strokes", "quilt", "wct"):
        stylize(terrain(64, 48), starry, method=method)
    with Painter(starry) as painter:
        painter.paint(terrain(64, 48))


def test_a_video_is_weighed_by_the_frames_that_are_painted(starry, tmp_path, monkeypatch):
    clip, weighed = make_video(tmp_path / "in.mp4", [terrain(64, 48)] * 20, rate=10), []
    monkeypatch.setattr(Still, "check", lambda still: (weighed.append(requested().pixels / (64 * 48)), 1 / 0))
    for options in ({}, {"frames": (0, 4)}, {"method": "wct"}):
        with pytest.raises(ZeroDivisionError):
            stylize_video(clip, tmp_path / "out.mp4", starry, **options)
    assert weighed == [20, 5, 1 + 2 / VideoSettings.interval]


def test_a_later_process_remembers_the_verdict_either_way(card, told):
    card.edit = lambda code: code.replace("spread > SEAM", "spread > 99 * SEAM")
    for is_later in (False, True):
        as_a_new_process(card)
        assert [chosen("auto", told, family) for family in ("offsets", "synthesis")] == ["cpu", "cuda"]
        assert bool(card.launches) != is_later
    assert told == told[:1] * 2


@pytest.mark.parametrize(
    "change",
    [
        lambda card, entry: setattr(card, "driver", 13010),
        lambda card, entry: setattr(card, "capability", (9, 0)),
        lambda card, entry: setattr(card.cupy, "__version__", "15"),
        lambda card, entry: entry.write_bytes(b"\xff"),
        lambda card, entry: entry.write_text("[]"),
        lambda card, entry: entry.write_text(entry.read_text().replace("null", '"unfit"')),
    ],
    ids=["driver", "card", "cupy", "rubbish", "another shape", "altered"],
)
def test_the_check_is_made_again_after_a_change_or_damage(card, told, change):
    chosen("cuda", told, "offsets")
    change(card, *cache_folder().glob("gpu-checks-v1/*"))
    as_a_new_process(card)
    assert (chosen("cuda", told, "offsets"), bool(card.launches), told) == ("cuda", True, [])


def test_a_card_that_was_full_is_not_remembered_as_unfit(card, told):
    card.room = 0
    assert chosen("auto", told, "offsets") == "cpu"
    card.room = math.inf
    as_a_new_process(card)
    assert (chosen("auto", told, "offsets"), bool(card.launches)) == ("cuda", True)


def test_the_cpu_and_other_threads_leave_the_gpu_alone(card, told):
    assert chosen("cpu", told) == "cpu"
    with asking_for(Request("cuda")), ThreadPoolExecutor(1) as other:
        assert other.submit(current).result() is CPU
    assert card.allocations == []


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"absent": 100}, "no NVIDIA card was found: see that `nvidia-smi`"),
        ({"absent": 35, "driver": 0}, "no NVIDIA driver was found: install one"),
        ({"absent": 35, "driver": 12040}, "the NVIDIA driver is for CUDA 12"),
        ({"absent": 999}, "CUDA does not start: cudaErrorUnknown"),
        ({"capability": (5, 2)}, "the Shim is too old"),
        ({"room": 0}, "the GPU is out of memory"),
        ({"waits_left": 0}, "the GPU failed: cudaErrorLaunchFailure"),
        ({"edit": miscounting}, "the GPU's pictures.sixteenths does not match the CPU's"),
    ],
)
def test_auto_says_once_why_not_and_cuda_is_an_error(card, told, fault, reason):
    vars(card).update(fault)
    assert [chosen("auto", told) for _ in range(2)] == ["cpu", "cpu"]
    assert [line.startswith(f"using the CPU: {reason}") for line in told] == [True]
    with pytest.raises(StylecamError, match=f"^cannot use the GPU: {reason}"):
        chosen("cuda", told)


def test_a_family_that_fails_is_left_to_the_cpu_and_the_others_are_not(card, told):
    card.edit = lambda code: code.replace("spread > SEAM", "spread > 99 * SEAM")
    assert [chosen("auto", told, family) for family in ("offsets", "live")] == ["cpu", "cuda"]
    assert told == ["using the CPU: the GPU's offsets.carry does not match the CPU's; see `stylecam doctor`"]


def test_a_gpu_that_is_lost_in_a_later_check_is_no_error(card, told):
    assert chosen("cuda", told) == "cuda"
    card.waits_left = 0
    assert [chosen("cuda", told, family) for family in ("offsets", "live")] == ["cpu", "cpu"]
    assert [line.endswith("going on with the CPU") for line in told] == [True]


@pytest.mark.parametrize(("nvidia", "curious", "lines"), [(False, False, 0), (False, True, 1), (True, False, 1)])
def test_a_missing_cupy_is_mentioned_only_to_those_it_concerns(monkeypatch, told, nvidia, curious, lines):
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(choice._chooser, "_has_nvidia", nvidia)
    assert chosen("auto", told, curious=curious) == "cpu"
    assert ["not installed: for an NVIDIA card, run `python start.py" in line for line in told] == [True] * lines


def test_an_unknown_device_is_refused(starry):
    with pytest.raises(StylecamError, match="device must be one of auto, cpu, cuda, not 'tpu'"):
        Painter(starry, device="tpu")


@pytest.mark.parametrize(
    ("size", "pixels", "device"),
    [((1280, 720), math.inf, "cuda"), ((640, 480), math.inf, "cpu"), ((1280, 720), 1e8, "cpu")],
)
def test_auto_gives_a_gpu_the_frames_of_a_large_stream_that_lasts(card, told, size, pixels, device):
    with asking_for(Request("auto", told.append, pixels=pixels)):
        perception = Perception()
    assert (perception.see(terrain(*size)).device.name, told) == (device, [])
