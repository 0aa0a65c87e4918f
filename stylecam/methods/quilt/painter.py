"""Adaptive quilting, as the table of methods offers it."""

from __future__ import annotations

from stylecam.arrays import Ycc
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.painter import PatchPainter
from stylecam.methods.patches.target import Target
from stylecam.methods.quilt.method import quilt
from stylecam.methods.quilt.settings import QuiltSettings


class QuiltPainter(PatchPainter[QuiltSettings]):
    def cover(self, target: Target, exemplar: Exemplar, settings: QuiltSettings) -> Ycc:
        return quilt(target, exemplar, settings, self.look.seed)
