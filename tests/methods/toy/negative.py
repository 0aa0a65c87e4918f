"""A whole method: it paints a photograph's negative, with a blue of one's choice."""

from dataclasses import dataclass

from stylecam.arrays import resized
from stylecam.checks import check_count
from stylecam.methods.painter import MethodPainter
from stylecam.methods.settings import MethodSettings, option


@dataclass(frozen=True, kw_only=True)
class NegativeSettings(MethodSettings):
    blue: int = option(250, "The level of blue.", live=True)

    def __post_init__(self):
        check_count("blue", self.blue, 0, 255)


class NegativePainter(MethodPainter):
    def keyframe(self, scene):
        painted = 255 - resized(scene.image, scene.size)
        painted[..., 2] = self.settings.blue
        return painted
