"""One line of the doctor's report."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class State(Enum):
    OK = "ok"
    MISSING = "missing"  # stylecam does without
    FAILED = "FAILED"  # it is there, or should be, and does not work


@dataclass(frozen=True)
class Diagnosis:
    state: State
    topic: str
    text: str  # what was found, and then the remedy if it is not OK
