"""Split & Match, as the table of methods offers it."""

from __future__ import annotations

from stylecam.arrays import Ycc
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.painter import PatchPainter
from stylecam.methods.patches.target import Target
from stylecam.methods.split_match.method import split_and_match
from stylecam.methods.split_match.settings import SplitMatchSettings


class SplitMatchPainter(PatchPainter[SplitMatchSettings]):
    def cover(self, target: Target, exemplar: Exemplar, settings: SplitMatchSettings) -> Ycc:
        return split_and_match(target, exemplar, settings, self.look.seed)
