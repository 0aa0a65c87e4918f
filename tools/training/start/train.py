"""Trains the weights that `stylecam learn` starts from, on several looks in turn.

    python tools/training/start/train.py DATASET [DATASET ...] --steps N -o start.npz

The looks share all but their biases and last two layers, so what they share serves any look. The first one's are kept.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
from tqdm import trange

from stylecam.offline.learning.crops import batch_of
from stylecam.offline.learning.examples import Example
from stylecam.offline.learning.habits import Habits
from stylecam.offline.learning.network import starting_weights
from stylecam.offline.learning.pairs import pairs_in
from stylecam.offline.learning.training import Machine, Training
from stylecam.system.devices import Request
from stylecam.system.heap import keep_freed_pictures

OWN = ("mix.weight", "paint.weight")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("datasets", type=Path, nargs="+")
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("-o", "--output", type=Path, required=True)
    arguments = parser.parse_args()
    keep_freed_pictures()
    machine, random, looks = Machine.asked_for(Request("auto")), np.random.default_rng(0), []
    for folder in arguments.datasets:
        examples = [Example.of(*each.read()) for each in pairs_in(folder).training]
        habits = Habits.of(examples, 0)
        training = Training(
            starting_weights(), batch_of(examples, habits, 16, machine.side, random), habits, machine, 0
        )
        looks.append((examples, habits, training))
    kept = looks[0][2].network
    shared = {name: each for name, each in kept.tensors.items() if name.endswith("weight") and name not in OWN}
    for *_, training in looks:
        training.network.tensors.update(shared)
    for step in trange(arguments.steps):
        examples, habits, training = looks[step % len(looks)]
        training.step(batch_of(examples, habits, machine.crops, machine.side, random), step, step / arguments.steps)
    np.savez_compressed(arguments.output, **{name: each.astype(np.float16) for name, each in kept.weights().items()})


if __name__ == "__main__":
    main()
