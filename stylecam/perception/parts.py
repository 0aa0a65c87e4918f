"""The parts of a portrait, and the colours that stand for them in guides and masks."""

from enum import IntEnum


class Part(IntEnum):
    BACKGROUND = 0
    CLOTHES = 1
    HAIR = 2
    SKIN = 3
    NOSE = 4
    BROWS = 5
    EYES = 6
    LIPS = 7
    INNER_MOUTH = 8


FIGURE_PARTS = (Part.BACKGROUND, Part.CLOTHES, Part.HAIR, Part.SKIN)  # those that landmarks do not outline
UNMARKED = 255  # in a map of parts: left as it was found

# Those of the FaceStyle thesis (section 2.1), which has no clothes: neighbours are as unlike as can be.
COLOURS = {
    Part.BACKGROUND: (0, 0, 0),
    Part.CLOTHES: (255, 255, 255),
    Part.HAIR: (255, 128, 0),
    Part.SKIN: (0, 255, 0),
    Part.NOSE: (255, 255, 0),
    Part.BROWS: (255, 0, 0),
    Part.EYES: (0, 0, 255),
    Part.LIPS: (0, 255, 255),
    Part.INNER_MOUTH: (255, 0, 255),
}
