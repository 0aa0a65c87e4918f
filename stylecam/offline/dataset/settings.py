"""What the user may choose about a dataset, beside how it is painted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from stylecam.arrays import Size
from stylecam.checks import check_count, check_range, check_size, choice_of
from stylecam.errors import StylecamError

LAYOUTS = ("imagefolder", "pix2pix")
FORMATS = ("png", "jpg")
EXTRAS = ("guides", "masks", "landmarks")
SPLITS = ("train", "validation", "test")
ALIGNED_SIZE = (512, 512)
LEAST_FACE = 64  # pixels from forehead to chin: on a smaller face, an eye is a smudge
MOST_PADDING = 0.3  # a tight portrait has up to 0.22; from about here, the forehead is drawn out in place of hair
ANY_PADDING = 1
FIGURE_SLACK = 0.15  # by which a whole figure may be less like than its face: painters are freer with hair and clothes
MOST_STRAY = 0.01  # 145 soundly masked portraits had at most 0.003
ANY_LIKENESS, ANY_STRAY = -1, 1
MOST_VARIATIONS = 100
_SIDES = (16, 8192)


@dataclass(frozen=True, kw_only=True)
class DatasetSettings:
    size: Size | None = None  # a box to fit pictures into, or with `align` their exact size
    align: bool = False
    fps: float = 1.0  # frames taken from each second of a video
    variations: int = 0  # further pairs of each picture
    layout: str = LAYOUTS[0]
    format: str = FORMATS[0]
    save: Sequence[str] = ()  # of EXTRAS
    split: Sequence[float] = (90, 5, 5)  # the shares of SPLITS
    min_face: int | None = None  # None is LEAST_FACE where a face is needed anyway; a number makes one needed
    min_likeness: float = 0.6  # a face painted well scores about 0.9, and a painting of somebody else about 0.55
    max_face_offset: float = 0.05  # about twice the most in a good pair
    max_padding: float | None = None  # None is MOST_PADDING, or ANY_PADDING for a dataset that was begun with no limit
    # None follows `min_likeness`, or is no limit for a dataset that was begun with none
    min_figure: float | None = None
    max_stray: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "layout", choice_of("layout", self.layout, LAYOUTS))
        object.__setattr__(self, "format", choice_of("format", self.format, FORMATS))
        object.__setattr__(self, "save", tuple(choice_of("what to save", extra, EXTRAS) for extra in self.save))
        if self.size is not None:
            check_size(self.size, *_SIDES)
        check_range("fps", self.fps, 0.001, 480)
        object.__setattr__(self, "fps", float(self.fps))  # a Fraction could not be stored
        if not isinstance(self.split, list | tuple) or len(self.split) != len(SPLITS):
            raise StylecamError(f"split must be three shares, for train, validation and test, not {self.split!r}")
        for share in self.split:
            check_range("a share of the split", share, 0, 100)
        if not any(self.split):
            raise StylecamError("at least one share of the split must be above 0")
        if self.min_face is not None:
            check_range("the least face size", self.min_face, 0, _SIDES[1])
        check_range("the least likeness", self.min_likeness, -1, 1)
        check_range("the greatest face offset", self.max_face_offset, 0, 1)
        check_count("variations", self.variations, 0, MOST_VARIATIONS)
        if self.min_figure is not None:
            check_range("the least likeness of a figure", self.min_figure, ANY_LIKENESS, 1)
        if self.max_stray is not None:
            check_range("the greatest stray share", self.max_stray, 0, ANY_STRAY)
        if self.max_padding is not None:
            check_range("the greatest padding", self.max_padding, 0, ANY_PADDING)
            if not self.align:
                raise StylecamError("max-padding needs align: only aligned pictures are padded")

    @property
    def padding_limit(self) -> float:
        if self.max_padding is not None:
            return self.max_padding
        return MOST_PADDING if self.align else ANY_PADDING

    @property
    def figure_limit(self) -> float:
        if self.min_figure is not None:
            return self.min_figure
        return max(ANY_LIKENESS, round(self.min_likeness - FIGURE_SLACK, 9))

    @property
    def stray_limit(self) -> float:
        if self.max_stray is not None:
            return self.max_stray
        return ANY_STRAY if self.min_likeness == ANY_LIKENESS else MOST_STRAY

    @property
    def box(self) -> Size | None:
        size = self.size or (ALIGNED_SIZE if self.align else None)
        return size and (int(size[0]), int(size[1]))

    @property
    def shares(self) -> list[float]:
        return [round(share / sum(self.split), 9) for share in self.split]
