"""Guided patch synthesis: repaint target guides with the paint that lies on like parts of source guides."""

from stylecam.offline.synthesis.inputs import Guide
from stylecam.offline.synthesis.method import Synthesis, synthesize
from stylecam.offline.synthesis.settings import SynthesisSettings

__all__ = ["Guide", "Synthesis", "SynthesisSettings", "synthesize"]
