"""Which frame a picture that is dropped on the page is for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.numbering import readings_of
from stylecam.studio.folder import safe_name

_SAYS_FRAME = re.compile(r"(?<![a-z])(?:(?:key)?frame|key)[ _#(-]*([0-9]{1,9})", re.IGNORECASE)
# Names whose number is no frame's, but a count that a program, a camera or the artist keeps.
_UNNAMED = re.compile(
    r"""
      (?: untitled|unnamed|new|image|img|dsc[a-z]?|picture|photo|painting|drawing|artwork|illustration|canvas|[ _-] )+
      (?<=[a-z]) [ _(-]* [0-9]+ \)?                 # Untitled-12, IMG_0042
    | [^0-9]* [^\W\d_] [ _(-]* [1-9] \)?            # portrait 2, final (3)
    | screen [ ]? shot .* | [0-9a-f-]{16,} | .* [1-9][0-9]{7,}  # a time, or a hash
    """,
    re.IGNORECASE | re.VERBOSE,
)


def frame_named(file: Path, video: Path, count: int, shown: int | None) -> int:
    """The one in its name, read as `video --keyframes` reads it, or else the one that is `shown`.

    The `video` has `count` frames. With nothing `shown`, as when several files come together, the name must say.
    """
    stem = file.stem
    if not video.stem.isdigit():  # the numbers in the video's own name are no frame's
        stem = re.sub(rf"^{re.escape(video.stem)}(?![^\W_])", "", stem)
    if said := _SAYS_FRAME.findall(stem):
        return int(said[-1])
    is_unnamed = shown is not None and _UNNAMED.fullmatch(stem)
    readings = [] if is_unnamed else readings_of([Path(f"{stem}.png")])[0]
    possible = sorted({each for each in readings if each < count})
    if len(possible) > 1 and shown not in possible:
        raise StylecamError(f"{file}: could be for frame {possible[0]} or {possible[1]}; leave one number in its name")
    if len(possible) == 1:
        return possible[0]
    if readings and not possible:
        raise StylecamError(
            f"{file}: there is no frame {readings[0]}: the video runs from 0 to {count - 1}. "
            "With no number in its name, it is for the frame that is shown"
        )
    if shown is None:
        raise StylecamError(f"{file}: its name has no frame number, so go to its frame and drop it alone")
    return shown


def rivals_among(names: Iterable[str], video: Path, count: int) -> dict[int, list[str]]:
    """Of files that came together, those that name one frame, by that frame."""
    claims = defaultdict[int, list[str]](list)
    for name in names:
        with suppress(StylecamError):  # it is refused when it is sent
            claims[frame_named(Path(safe_name(name)), video, count, None)].append(name)
    return {number: rivals for number, rivals in claims.items() if len(rivals) > 1}
