"""What each place in a painting is, as it is found, shown in the editor, and corrected in a mask."""

from enum import IntEnum

import numpy as np

from stylecam.arrays import Grey, Mask
from stylecam.perception.parts import COLOURS, FIGURE_PARTS, Part


class Mark(IntEnum):
    """The first four are the figure's `Part`s, and the first six the classes of the parts network."""

    BACKGROUND = 0
    CLOTHES = 1
    HAIR = 2
    SKIN = 3
    BEARD = 4
    HEADWEAR = 5
    NO_PAINT = 6


MARK_COLOURS = np.array(
    [*(COLOURS[part] for part in FIGURE_PARTS), (255, 0, 255), (0, 128, 255), (255, 0, 0)], np.uint8
)
AS_PARTS = np.array([*FIGURE_PARTS, Part.SKIN, Part.CLOTHES, Part.BACKGROUND], np.uint8)  # for each mark


def with_blemishes(marks: Grey | None, blemishes: Mask) -> Grey:
    """As they are shown and exported. A painting with nobody in it has no `marks`, and is all background."""
    return np.where(blemishes, np.uint8(Mark.NO_PAINT), np.uint8(Mark.BACKGROUND) if marks is None else marks)
