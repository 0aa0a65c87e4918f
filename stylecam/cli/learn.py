"""`stylecam learn`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Any

import click

from stylecam.cli.messages import say, say_compiling
from stylecam.cli.options import FILE
from stylecam.cli.signals import on_interrupt
from stylecam.cli.values import AnyCase
from stylecam.offline.learning.settings import MINUTES, LearningSettings
from stylecam.system.devices import DEVICES, Request

_INTERRUPTED = 130


@click.command()
@click.argument("folder", metavar="DATASET", type=FILE)
@click.option("-o", "--output", metavar="OUT.onnx", type=FILE, required=True, help="The network to write.")
@click.option("--minutes", metavar="N", type=float, help=f"Stop after so many, in all runs.  [default: {MINUTES:g}]")
@click.option("--steps", metavar="N", type=int, help="Stop after so many steps instead, however long they take.")
@click.option("--style", metavar="NAME", help="The one to learn, of a dataset that has several.")
@click.option("--reverse", is_flag=True, help="Each pair has its painting first, and its photograph second.")
@click.option("--seed", type=int, default=LearningSettings.seed, show_default=True, help="Chooses other crops.")
@click.option("--device", type=AnyCase(DEVICES), help="cuda is an NVIDIA GPU.  [default: auto]")
def learn(folder: Path, output: Path, device: str | None, **chosen: Any) -> int:  # noqa: ANN401
    """Train a network on a dataset's pairs, to paint in their look live.

    Ctrl-C keeps what has been learned. The same command goes on from there, and so does one with more --minutes.

    \b
    Examples:
      stylecam learn pairs -o look.onnx
      stylecam learn pairs -o look.onnx --minutes 60
      stylecam live --method network --model look.onnx
    """
    from stylecam.cli.progress import Progress

    settings, request = LearningSettings(**chosen), Request(device or "auto", say, curious=device is not None)

    from stylecam.kernels import warm_up
    from stylecam.methods.loading import kernels_for
    from stylecam.offline.learning.job import LearningJob

    total = settings.steps or max(1, round(60 * (settings.minutes or MINUTES)))
    with closing(Progress("step" if settings.steps else "s")) as bar:
        job = LearningJob(
            folder, output, settings, request, bar.say, lambda share: bar.report(int(share * total), total)
        )
        job.check()
        warm_up(say_compiling, kernels_for())
        with on_interrupt(job.stopping.set):
            done = job.run()
    learned = f"{done.steps} steps in {done.seconds / 60:.1f} minutes"
    pairs = "pairs that it has not seen" if done.is_unseen else "pairs that it learned from, since none could be spared"
    say(f"wrote {output}, in {'int8' if done.is_int8 else 'float32'}, after {learned}")
    say(f"{job.sheet} shows it on {pairs} ({done.decibels:.1f} dB)")
    if done.was_finished:
        say(f"nothing more was learned: ask for more, or delete {job.checkpoint} to start afresh")
    if not done.is_finished:
        say("it was stopped early; the same command goes on from here")
    return 0 if done.is_finished else _INTERRUPTED
