"""Which of the numbers in a file's name is its frame's. It is the last, unless that is plainly something else."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

_MONTH, _DAY, _YEAR = r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])", r"(?:19|20)\d\d"
_NEVER_A_FRAME = re.compile(
    rf"""
      (?<![a-z]) (?: v | (?:ver|version|rev|revision) [ _.-]? ) \d+ (?:\.\d(?!\d))?      # v2, version 2, v1.1
    | (?<!\d) (?: {_YEAR} [-_.]? {_MONTH} [-_.]? {_DAY} | \d\d? [-.] \d\d? [-.] {_YEAR} )  # a date
      (?: (?:[ _t-]|[ ]at[ ]) \d\d? [-.:] \d\d [-.:] \d\d )? (?!\d)                      # and its time
    | \d{{2,}} [ ]?[x\u00d7][ ]? \d{{2,}}                                                # 1920x1080
    | (?<![\d]) (?: \d (?:\.\d+)? x | \d\d?k | (?:360|480|540|576|720|1080|1440|2160)[pi] ) (?![a-z\d])  # @2x, 4k
    | \d+ [ -]? (?:px|dpi|ppi|fps|bit|%) (?![a-z])
    | (?<=\d[ _-]) x[2-8] (?![a-z\d])
    """,
    re.VERBOSE | re.ASCII,
)
_NUMBER = re.compile(r"([^\W\d_]*)([ _.#(-]*)([0-9]+)")  # with the word before it
_FRAME_WORDS = ("frame", "frm", "fr", "f", "keyframe", "key", "kf")
_COPY_WORDS = ("copy", "kopie", "copie", "copia")
_OTHER_WORDS = re.compile("sh(ot)?|sc(ene)?|seq|take|cam|layer|pass|final|edit|fix|draft|alt|try|wip")
_LONG = 3  # digits, which are a count even when they are joined to a word


class _Role(Enum):
    FRAME = auto()  # key_20
    BARE = auto()  # 20, walk_20, img020
    JOINED = auto()  # clip2
    OTHER = auto()  # take2, shot_3
    COPY = auto()  # (1), copy 2


@dataclass(frozen=True)
class _Number:
    digits: str
    role: _Role
    apart: bool  # from the word before it

    def __len__(self) -> int:
        return len(self.digits)


def readings_of(files: Sequence[Path]) -> list[list[int]]:
    """For each file, the frames that its name may mean: one if it is clear, none if it names none."""
    names = [_numbers_in(file.stem) for file in files]
    if len(names) > 1 and len(set(map(len, names))) == 1:
        varying = [column for column in zip(*names, strict=True) if len({each.digits for each in column}) > 1]
        if len(varying) == 1 and max(map(len, varying[0])) > 1:  # single digits may be tries at one frame
            return [[int(each.digits)] for each in varying[0]]
    return [[int(each.digits) for each in _likely(numbers)] for numbers in names]


def numbers_of(files: Sequence[Path]) -> list[int] | None:
    """A number of its own for each frame of a folder, or None if their names give none."""
    likely = [readings[0] for readings in readings_of(files) if readings]
    written = [[int(digits) for digits in re.findall("[0-9]+", file.stem)] for file in files]
    columns = list(zip(*written, strict=True)) if len(set(map(len, written))) == 1 else []
    return next((list(each) for each in (likely, *reversed(columns)) if len(set(each)) == len(files)), None)


def _numbers_in(stem: str) -> list[_Number]:
    stem = stem.casefold()
    if not re.fullmatch(r"v[0-9]+", stem):  # alone, it is a version of nothing
        stem = _NEVER_A_FRAME.sub("|", stem)
    return [_Number(digits, _role(word, gap, digits), bool(gap)) for word, gap, digits in _NUMBER.findall(stem)]


def _role(word: str, gap: str, digits: str) -> _Role:
    if digits[0] != "0" and (gap.endswith("(") or word in _COPY_WORDS):
        return _Role.COPY
    if word in _FRAME_WORDS:
        return _Role.FRAME
    if _OTHER_WORDS.fullmatch(word):
        return _Role.OTHER
    return _Role.JOINED if word and not gap and len(digits) < _LONG else _Role.BARE


def _likely(numbers: list[_Number]) -> list[_Number]:
    """The last, or the one before it that looks more like a frame's, or both if there is no telling."""
    if len(numbers) < 2:
        return numbers
    *earlier, last = numbers
    if last.role is _Role.COPY:
        before = earlier[-1]
        if before.role not in (_Role.JOINED, _Role.OTHER) or len(before) > len(last):
            return _likely(earlier)
        return [last] if len(last) > len(before) else [last, before]
    rival = next((each for each in reversed(earlier) if each.role in (_Role.FRAME, _Role.BARE)), None)
    if rival is None:
        return [last]
    if last.role is _Role.OTHER:
        if len(rival) > len(last):
            return [rival]
        return [last] if last.apart and len(last) > len(rival) else [last, rival]
    if last.role is _Role.FRAME:
        doubtful = rival.role is _Role.FRAME and len(rival) > len(last)
    else:
        doubtful = len(rival) > len(last) or (len(rival) == len(last) and last.role is _Role.JOINED)
    return [last, rival] if doubtful else [last]
