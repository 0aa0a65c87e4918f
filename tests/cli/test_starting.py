"""What a command does not wait for as it starts."""

import subprocess
import sys
from pathlib import Path

import psutil

from stylecam.kernels.cpu.launch import Kernel
from stylecam.media.images import write_image
from stylecam.methods.loading import kernels_for
from stylecam.methods.table import AUTO, QUILT
from stylecam.offline.dataset.local import starting_early
from stylecam.realtime.stats import Stats
from stylecam.style.builtin import SAMPLE
from tests.cli.conftest import news_in
from tests.pictures import portrait

UNNEEDED = {"av", "cupy", "matplotlib", "mediapipe.tasks.python.vision", "onnx", "stylecam.media.downloads", "tqdm"}


def test_a_still_imports_only_what_it_needs_and_the_networks_start_quietly(tmp_path):
    write_image(tmp_path / "in.png", portrait())
    code = "import sys; from stylecam.cli.commands import run; run(sys.argv[1:]); print(*sys.modules)"
    words = ["image", tmp_path / "in.png", "--style", "harvest", "--method", "strokes", "-o", tmp_path / "out.png"]
    run = subprocess.run(
        [sys.executable, "-c", code, *words], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert (tmp_path / "out.png").exists()
    assert (UNNEEDED & set(run.stdout.split()), news_in(run.stderr)) == (set(), [])


def test_the_default_look_does_not_wait_for_the_kernels_of_other_methods():
    quilting, usual = ({each.function.__name__ for each in kernels_for(method)} for method in (QUILT, AUTO))
    assert {"shade", "stamp"} <= usual
    assert {"shade", "lay", "shortlist"} & quilting - usual == {"lay", "shortlist"}


def test_on_a_first_run_a_frame_is_shown_before_the_other_kernels_are_waited_for(stylecam, monkeypatch):
    events = []
    monkeypatch.setattr(Kernel, "is_ready", False)
    monkeypatch.setenv("STYLECAM_THREADS", "1")
    monkeypatch.setattr("stylecam.realtime.live_run.load_kernels", lambda *given, **options: events.append("kernels"))
    monkeypatch.setattr(Stats, "write", lambda stats, painted: events.append("frame"))
    assert stylecam(f"live --source {SAMPLE} --no-window --every-frame --frames 2 --size 256x256").status == 0
    assert events == ["frame", "kernels", "frame"]


def test_a_worker_that_was_started_early_and_not_needed_is_ended():
    before = set(psutil.Process().children())
    with starting_early(1):
        assert len(set(psutil.Process().children()) - before) == 1
    assert set(psutil.Process().children()) <= before
