"""How each layer is painted. The numbers were chosen by eye, on contact sheets of many sitters and paintings."""

from __future__ import annotations

from dataclasses import dataclass, replace

from stylecam.perception.parts import Part


@dataclass(frozen=True, kw_only=True)
class LayerSettings:
    # The paint
    stroke: float = 1.0  # size of the brushwork
    roughness: tuple[float, float] = (0, 60)  # the least and the most, in levels, that strokes stand out
    evenness: float = 0.0  # how far patches of colour are evened out, so that no moon lands on a cheek
    # The wanted picture
    gains: tuple[float, float]  # least and most that the frame's contrast is multiplied by
    own_tone: float = 0.0  # 0: as light as the painting's part; 1: as light as the frame's
    shadows: float = 0.0  # how far the part's darks are taken towards the painting's darkest
    lift: float = 0.0  # the least that the part's middle tone may be, as a share of white
    complexion: float = 0.0  # how much darker a dark part stays, whatever the painting's is
    planes: float = 0.0  # from 0 to 1, how far smooth shading is gathered into a few flat tones
    # The search
    slack: float  # how far paint may miss the wanted picture and be left whole, in units of its own unrest
    chroma_pull: float = 0.3  # how much colour counts beside tone
    insistence: float = 0.0  # on taking paint from the matching place on the painted head
    reach: float = 1.0  # of that insistence, in face sizes from the middle of the face
    # The rendering
    correction: float  # share of the gap between the paint's tone and the wanted one that is closed at once
    detail: float  # gain on the frame's fine lines


_BACKGROUND = LayerSettings(gains=(0.35, 2.0), shadows=0.15, slack=1.5, correction=0.25, detail=1.0)
_CLOTHES = LayerSettings(gains=(0.6, 1.8), own_tone=0.3, shadows=0.3, slack=1.0, correction=0.35, detail=1.1)
_HAIR = LayerSettings(
    gains=(0.8, 2.2), own_tone=0.25, shadows=0.3, slack=1.0, insistence=10, correction=0.3, detail=1.2
)
_SKIN = LayerSettings(
    roughness=(0, 17),
    evenness=0.2,
    gains=(0.75, 1.7),
    shadows=0.3,
    complexion=0.4,
    slack=0.9,
    chroma_pull=0.1,
    insistence=150,
    reach=0.55,
    correction=0.3,
    detail=0.8,
)

# With a portrait, each part takes after its counterpart.
PORTRAIT = {Part.SKIN: _SKIN, Part.HAIR: _HAIR, Part.CLOTHES: _CLOTHES, Part.BACKGROUND: _BACKGROUND}

# With any other painting little but tone tells the parts apart, and the face needs calmer strokes to be read.
# With faint ones it would be a tinted photograph.
LANDSCAPE = {
    Part.SKIN: LayerSettings(
        stroke=0.9,
        roughness=(9, 11),
        evenness=0.5,
        gains=(1.0, 2.2),
        shadows=0.5,
        lift=0.8,
        complexion=0.3,
        planes=0.8,
        slack=0.5,
        chroma_pull=0.1,
        correction=0.72,
        detail=1.05,
    ),
    Part.HAIR: replace(_HAIR, gains=(0.9, 1.6), own_tone=0.85, slack=0.5, insistence=0, correction=0.55),
    Part.CLOTHES: replace(_CLOTHES, gains=(0.8, 1.4), own_tone=0.85, slack=0.5, correction=0.55),
    Part.BACKGROUND: LayerSettings(gains=(0.55, 1.0), own_tone=0.1, slack=1.3, correction=0.2, detail=0.8),
}

# With nobody in view, the frame is the subject and has to be legible.
SCENERY = LayerSettings(
    gains=(0.9, 1.8), own_tone=0.4, shadows=0.3, slack=0.7, chroma_pull=0.5, correction=0.55, detail=1.0
)
