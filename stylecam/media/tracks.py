"""All that a video holds beside its picture, sorted into what an MP4 can take over and what it cannot.

Of more than eight channels, the first two are used. A two-letter language gets its three-letter code. Of several
default tracks the first stays one, and if no sound track is the default, the first becomes it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import av
import langcodes
from av.container import InputContainer
from av.stream import Disposition, Stream

from stylecam.media.captions import read_captions
from stylecam.media.opening import open_container
from stylecam.media.sound import MOST_CHANNELS
from stylecam.media.streams import picture_stream
from stylecam.media.subtitles import Cue, read_subtitles

if TYPE_CHECKING:
    from av.container.core import Chapter

_SURROUND = {6: "5.1", 8: "7.1"}  # by the number of channels
_LANGUAGE = re.compile(r"[a-z]{3}(?![a-z])")  # ISO 639-2, which is all that an MP4 has room for
_STOCK_HANDLER = re.compile(r"handler|core media|iso media|mainconcept|gopro|gpac|l-smash|^\W*$", re.IGNORECASE)
_STYLED = ("ass", "ssa")


@dataclass(frozen=True)
class Label:
    """What a player's menu knows of a track. No other tag is kept, since they may say where it was shot."""

    title: str
    language: str
    disposition: Disposition

    def put_on(self, stream: Stream) -> None:
        # Players differ in which of the first two they show.
        tags = {"title": self.title, "handler_name": self.title, "language": _three_letters(self.language)}
        stream.metadata.update({key: value for key, value in tags.items() if value})
        stream.disposition = self.disposition


@dataclass(frozen=True)
class SoundTrack:
    index: int  # of its stream
    label: Label
    layout: str  # in which it is kept


@dataclass(frozen=True)
class SubtitleTrack:
    label: Label
    cues: list[Cue]


class Tracks:
    """Of the video at `path`, or none without one. `left_out` is in words."""

    def __init__(self, path: Path | None) -> None:
        self.sounds: list[SoundTrack] = []
        self.subtitles: list[SubtitleTrack] = []
        self.chapters: list[Chapter] = []
        self.left_out: list[str] = []
        self.origin = 0.0  # the picture's start, in the seconds of the cues and the chapters
        self.start = 0.0  # of the part that is kept, in seconds from the picture's start
        self.end: float | None = None
        if path:
            with closing(open_container(path)) as container:
                self._read(container, picture_stream(container, str(path)))
            self._add_captions(path)

    def cut(self, start: float, end: float) -> None:
        """Keep only what lies between these."""
        self.start, self.end, self.origin = start, end, self.origin + start
        last = self.origin + end - start
        for track in self.subtitles:
            shown = (cue for cue in track.cues if cue.start < last and (cue.end > self.origin or cue.end == cue.start))
            track.cues[:] = [cue._replace(end=min(cue.end, last)) for cue in shown]
        self.chapters = list(_chapters(self.chapters, start, end))

    def _read(self, container: InputContainer, picture: av.VideoStream) -> None:
        self.origin = float((picture.start_time or 0) * (picture.time_base or 0))
        self.chapters = list(_chapters(container.chapters(), self.origin))
        for stream, label, name in _labelled(container, "audio", "sound track"):
            if not isinstance(decoder := stream.codec_context, av.AudioCodecContext):
                self.left_out.append(f"{name}, which cannot be decoded")
                continue
            count = decoder.layout.nb_channels
            self.sounds.append(SoundTrack(stream.index, label, _SURROUND.get(count, "stereo")))
            self._note_language(label, name)
            if count > 2 and count not in _SURROUND:
                fate = "only the first two are used" if count > MOST_CHANNELS else "they are mixed down to two"
                self.left_out.append(f"the {count} channels of {name} ({fate})")
        texts = [
            each for each in container.streams.subtitles if each.codec_context and each.codec_context.codec.text_sub
        ]
        found = read_subtitles(container, texts)
        for stream, label, name in _labelled(container, "subtitle", "subtitle track"):
            if stream.index not in found:
                self.left_out.append(f"{name}, which {'is pictures' if stream.codec_context else 'cannot be decoded'}")
                continue
            self.subtitles.append(SubtitleTrack(label, found[stream.index].cues))
            self._note_language(label, name)
            if stream.codec_context.name in _STYLED:
                self.left_out.append(f"the layout of {name}")
            if unread := found[stream.index].unread:
                self.left_out.append(f"{counted(unread, 'unreadable line')} of {name}")
        self.left_out += _others(container, picture)

    def _note_language(self, label: Label, name: str) -> None:
        if label.language and not _three_letters(label.language):
            self.left_out.append(f"the language of {name}, which is no known code")

    def _add_captions(self, path: Path) -> None:
        if (captions := read_captions(path)) is None:
            self.left_out.append("the closed captions, which are CEA-708 only")
        for number, each in enumerate(captions or (), 1):
            title = "Closed captions" + f" {number}" * (number > 1)
            self.subtitles.append(SubtitleTrack(Label(title, "", Disposition(0)), each.cues))
            if each.unread:
                self.left_out.append(f"{counted(each.unread, 'unreadable line')} of the closed captions")


def _three_letters(language: str) -> str:
    """From a tag such as "ger", "de" or "pt-br". Empty if it is none."""
    if found := _LANGUAGE.match(language):
        return found[0]
    if found := re.match(r"[a-z]{2}(?![a-z])", language):
        with suppress(LookupError):
            return langcodes.Language.get(found[0]).to_alpha3()
    return ""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _labelled(container: InputContainer, kind: str, noun: str) -> Iterator[tuple[Stream, Label, str]]:
    """Each stream of this `kind`, with its label and a name for messages."""
    has_default = False
    for number, stream in enumerate((each for each in container.streams if each.type == kind), 1):
        tags = {key.lower(): value for key, value in stream.metadata.items()}
        handler = "" if _STOCK_HANDLER.search(tags.get("handler_name", "")) else tags["handler_name"]
        title, language = tags.get("title") or tags.get("name") or handler, tags.get("language", "").lower()
        disposition = Disposition(stream.disposition)
        # Of several defaults, a Matroska player takes the first. QuickTime would play them all at once.
        if has_default and not container.format.name.startswith("mov"):
            disposition &= ~Disposition.default
        has_default |= Disposition.default in disposition
        known_as = ", ".join(each for each in (title, language) if each not in ("", "und"))
        yield stream, Label(title, language, disposition), f"{noun} {number}" + f" ({known_as})" * bool(known_as)


def _chapters(chapters: Iterable[Chapter], origin: float, last: float | None = None) -> Iterator[Chapter]:
    for chapter in chapters:
        if chapter["time_base"]:
            shift = round(origin / chapter["time_base"])
            start, end = max(0, chapter["start"] - shift), chapter["end"] - shift
            end = end if last is None else min(end, round(last / chapter["time_base"]) - shift)
            title = {key: value for key, value in chapter["metadata"].items() if key.lower() == "title"}
            if end > start:
                yield {"id": start, "start": start, "end": end, "time_base": chapter["time_base"], "metadata": title}


def _others(container: InputContainer, picture: av.VideoStream) -> list[str]:
    kinds = Counter[str]()
    for stream in container.streams:
        if stream.type == "video" and stream is not picture:
            kinds["cover picture" if stream.disposition & Disposition.attached_pic else "other video track"] += 1
        elif stream.type == "attachment":
            kinds["attached file"] += 1
        elif stream.type == "data" and "timecode" in stream.metadata:
            kinds["timecode track"] += 1
        elif stream.type == "data":
            kinds["data track"] += 1
    if container.chapters() and container.format.name.startswith("mov"):  # their titles are in one
        kinds["data track"] -= 1
    return [counted(count, kind) for kind, count in kinds.items() if count > 0]
