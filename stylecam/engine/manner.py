"""How each layer is painted. The numbers were chosen by eye, on contact sheets of many sitters and paintings."""

from __future__ import annotations

from dataclasses import dataclass, replace

from stylecam.guides.features import Part


@dataclass(frozen=True, kw_only=True)
class Manner:
    gains: tuple[float, float]  # least and most that the frame's contrast is multiplied by
    own_tone: float  # 0: as light as the painting's part; 1: as light as the frame's
    fidelity: tuple[int, ...]  # see `Brief`
    chroma_pull: int = 32
    insistence: float = 0.0  # on taking paint from the matching place in the painting
    correction: float  # share of the gap between the paint's tone and the wanted one that is closed at once
    detail: float  # gain on the frame's fine lines
    stroke: float = 1.0  # size of the brushwork
    ragged: int = 8  # how far the layer's edge follows its strokes


_BACKGROUND = Manner(gains=(0.22, 1.5), own_tone=0.0, fidelity=(3, 3, 4, 6), correction=0.25, detail=0.5)
_CLOTHES = Manner(gains=(0.45, 2.0), own_tone=0.15, fidelity=(5, 5, 6, 8), correction=0.4, detail=0.8)
_HAIR = Manner(gains=(0.6, 2.2), own_tone=0.2, fidelity=(5, 5, 6, 8), correction=0.4, detail=0.8, insistence=10)
_SKIN = Manner(
    gains=(0.75, 2.2), own_tone=0.0, fidelity=(10, 8, 8, 8), correction=0.5, detail=1.0, insistence=60, chroma_pull=16
)

# With a portrait, each part takes after its counterpart.
PORTRAIT = {Part.SKIN: _SKIN, Part.HAIR: _HAIR, Part.CLOTHES: _CLOTHES, Part.BACKGROUND: _BACKGROUND}
# With any other painting nothing but tone tells the parts apart, and the face needs finer strokes to be read.
LANDSCAPE = {
    Part.SKIN: replace(_SKIN, gains=(1.1, 2.2), insistence=0, correction=0.7, stroke=0.7),
    Part.HAIR: replace(_HAIR, own_tone=0.85, gains=(0.9, 2.0), insistence=0, correction=0.55, stroke=0.85),
    Part.CLOTHES: replace(_CLOTHES, own_tone=0.85, gains=(0.8, 1.8), correction=0.5),
    Part.BACKGROUND: replace(_BACKGROUND, own_tone=0.15, gains=(0.5, 1.3)),
}
# With nobody in view, the frame is the subject and has to be legible.
SCENERY = Manner(gains=(0.8, 1.8), own_tone=0.2, fidelity=(6, 6, 6, 8), correction=0.55, detail=0.9, chroma_pull=48)
