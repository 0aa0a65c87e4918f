"""Guided patch synthesis: repaint target guides with the paint that lies on like parts of source guides."""

from importlib import import_module
from typing import TYPE_CHECKING

from stylecam.methods.synthesis.inputs import Guide
from stylecam.methods.synthesis.settings import SynthesisSettings

if TYPE_CHECKING:
    from stylecam.methods.synthesis.method import Synthesis, load_kernels, synthesize

__all__ = ["Guide", "Synthesis", "SynthesisSettings", "load_kernels", "synthesize"]


def __getattr__(name: str) -> object:
    # The command line reads the settings on every start, and should not wait for Numba to do so.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.method"), name)
