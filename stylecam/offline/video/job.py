"""Painting one video from end to end."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stylecam.engine.background import AUTO, PAINTING, ROOM, TRANSPARENT, files_of, hides_always
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.clip_writers import FolderWriter, ProResVideoWriter, VideoWriter, writer_for
from stylecam.media.clips import Clip
from stylecam.media.depth import deepened, is_deep, originals
from stylecam.media.files import digest_of
from stylecam.media.source import Frame
from stylecam.media.tracks import counted
from stylecam.media.watched import Watched
from stylecam.methods.table import Pick, pick
from stylecam.offline.still import Still
from stylecam.offline.video.artist_keys import ArtistKeys
from stylecam.offline.video.causal import paint_every_frame
from stylecam.offline.video.checkpoint import Checkpoint
from stylecam.offline.video.finishing import Finisher, LayerFinisher, follows_people
from stylecam.offline.video.lighting import Lighting
from stylecam.offline.video.mattes import Mattes
from stylecam.offline.video.opacities import Opacities
from stylecam.offline.video.painted import Painted
from stylecam.offline.video.painted_keys import PaintedKeys
from stylecam.offline.video.people import anybody_in, check_region
from stylecam.offline.video.receipts import note_painted, was_painted
from stylecam.offline.video.settings import ADAPTIVE, Delivery, VideoSettings
from stylecam.offline.video.shots import KeyframePainter
from stylecam.offline.video.span import Span, gaps_in, reach_of, span_around, span_of, stretches_of
from stylecam.offline.video.spread import spread
from stylecam.offline.video.tally import Tally
from stylecam.perception.steps import State, Step, steps_of
from stylecam.perception.thumbnail import Thumbnail
from stylecam.system.devices import painting_only

_CHECKPOINT = 120  # frames between them, at the least


class _Survey(NamedTuple):
    """Of the whole clip."""

    length: int  # in frames that can be read
    lighting: Lighting
    has_alpha: bool  # whether any frame of the result may have transparency


@dataclass(frozen=True)
class VideoJob:
    clip: Clip
    output: Path
    paint: Still | ArtistKeys
    look: Settings
    settings: VideoSettings = field(default_factory=VideoSettings)
    tell: Callable[[str], None] = lambda notice: None
    progress: Callable[[int, int], None] = lambda done, total: None
    to_folder: bool = False  # whatever the ending of `output`
    delivery: Delivery = field(default_factory=Delivery)

    def check(self) -> None:
        """Raise if the job cannot be done. Nothing is written."""
        writer, mattes = self._writer(Path()), self._mattes
        writer.check([*self._inputs(), *files_of(self.look.background), *(mattes.files if mattes else ())])
        if self.delivery.layer and not writer.holds_all:
            raise StylecamError(
                f"{self.output}: H.264 has no transparency for a layer; write a folder, or a .mov by the codec prores"
            )
        if self.delivery.layer and self.look.background not in (AUTO, ROOM):
            raise StylecamError(
                "a layer is paint alone, and takes no background; the region person leaves out the room"
            )
        self._check_joining()
        span_of(self.clip, self._frames, self._keyed)
        if mattes:
            mattes.check()
        if isinstance(self.paint, Still):
            with painting_only(self._pixels):
                self.paint.check()
        elif self.look.background == PAINTING:
            raise StylecamError(
                "painted keyframes have no painting to put behind them: name a picture as the background"
            )

    def _check_joining(self) -> None:
        is_joined, is_alone = self.settings.transition != ADAPTIVE, self.delivery.only_key is not None
        if (is_joined or is_alone) and isinstance(self.paint, Still):
            raise StylecamError(
                f"{'a transition' if is_joined else 'one pass alone'} is for your own keyframes, not a style"
            )
        if is_joined and is_alone:
            raise StylecamError("one keyframe's pass has no transition to another")

    @cached_property
    def _keys(self) -> ArtistKeys | None:
        """Those that are used."""
        if not isinstance(self.paint, ArtistKeys):
            return None
        return self.paint if self.delivery.only_key is None else self.paint.alone(self.delivery.only_key, self.clip)

    @property
    def _keyed(self) -> Collection[int]:
        return self._keys.files if self._keys else ()

    @property
    def _all_keyed(self) -> Collection[int]:
        return self.paint.files if isinstance(self.paint, ArtistKeys) else ()

    @cached_property
    def _frames(self) -> tuple[int, int] | None:
        """The numbers of the first and the last, if it is an excerpt."""
        if self.delivery.frames or self.delivery.only_key is None:
            return self.delivery.frames
        return reach_of(min(self._keyed), self._all_keyed, self.clip)

    @cached_property
    def _span(self) -> Span:
        return span_of(self.clip, self._frames, self._keyed)

    @cached_property
    def _mattes(self) -> Mattes | None:
        return Mattes(self.delivery.matte, self.clip) if self.delivery.matte else None

    @cached_property
    def _method(self) -> Pick | None:
        return pick(self.paint.method, self.paint.styles) if isinstance(self.paint, Still) else None

    @cached_property
    def _every_frame(self) -> Pick | None:
        """The same if it paints every frame. "auto" does, unless the settings of keyframes ask for those."""
        if not (picked := self._method) or not picked.method.every_frame:
            return None
        wants_keyframes = picked.reason and not picked.method.is_artists_own and self.settings.named
        return None if wants_keyframes else picked

    @cached_property
    def _pixels(self) -> float:
        """About how many a method paints in all, by which "auto" chooses the device."""
        if not isinstance(self.paint, Still):
            return 0
        frames, first = min(len(self.clip.numbers), len(self._span.painted)), self.clip.first_frame().image
        painted = frames if self._every_frame else 1 + frames / max(1, self.settings.interval * self.clip.rate)
        return painted * first.shape[0] * first.shape[1]

    @property
    def _has_own_flow(self) -> bool:
        return bool(self._every_frame and self._every_frame.method.own_flow)

    def run(self) -> None:
        self.check()
        with painting_only(self._pixels), Checkpoint(self.output, self._description(), self.tell) as checkpoint:
            writer = self._writer(checkpoint.folder)
            if doubt := self.clip.doubt():
                self.tell(doubt)
            count, state = checkpoint.load()
            if count:
                self.tell(f"going on from frame {count}")
            if state or not count:
                count = self._paint_from(count, state, writer, checkpoint)
                checkpoint.check()
            writer.finish(count, self._span.written.start if self._frames else None)
            if recipes := self._recipes():
                results = writer.digests(list(recipes), self._span.written.start)
                note_painted(
                    (recipe, result) for recipe, result in zip(recipes.values(), results, strict=True) if result
                )

    def _writer(self, work: Path) -> FolderWriter | VideoWriter:
        codec, keep_names = self.delivery.codec, self.delivery.keep_names
        return writer_for(
            self.clip, self.output, work, self.tell, folder=self.to_folder, codec=codec, keep_names=keep_names
        )

    def _paint_from(
        self, count: int, state: State | None, writer: FolderWriter | VideoWriter, checkpoint: Checkpoint
    ) -> int:
        """`count` is the index of the next frame, and so is what it returns."""
        wanted, tally = self._span.written, Tally(self._span, len(self.clip.numbers), count, self.progress)
        tally.done(count)
        if not count:
            self._check_people(self._survey.lighting)
        kept = self._kept(writer, count)
        checkpoint.note(writer.keep(kept, wanted.start))
        for frames in gaps_in(range(max(count, wanted.start), wanted.stop), kept):
            count = self._paint(frames, state if frames.start == count else None, writer, checkpoint, tally)
        if kept and kept[-1].stop > count:
            tally.done(count := kept[-1].stop)
        if self._frames and count < wanted.stop:
            raise StylecamError(f"{self.clip.path}: is damaged, and frame {self._frames[1]} cannot be read")
        if self._keys and count < wanted.stop and (last := max(self._keyed)) >= count:
            raise StylecamError(f"{self._keys.files[last]}: only {count} frames of {self.clip.path} could be read")
        checkpoint.save(count, None)
        return count

    def _paint(
        self,
        wanted: range,
        state: State | None,
        writer: FolderWriter | VideoWriter,
        checkpoint: Checkpoint,
        tally: Tally,
    ) -> int:
        """A `state` is of the frame before. Returns the index of the frame after the last that could be read."""
        whole, safe, opacities = span_around(wanted, self._keyed).painted, wanted.start, Opacities()
        first, count = (safe - 1, safe) if state else (whole.start, whole.start)
        flow, lighting = None if self._has_own_flow else self.settings.flow, self._survey.lighting
        needs_alpha = self._survey.has_alpha and isinstance(writer, ProResVideoWriter)  # even in a frame that is opaque
        finish = self._finisher(lighting, safe)
        evened = lighting.evened(partial(self.clip.frames, self.tell), first)
        frames = opacities.noted(islice(evened, whole.stop - first), first)
        with ExitStack() as running:
            running.callback(writer.secure)
            steps = lighting.marked(running.enter_context(closing(steps_of(frames, flow, first))))
            mattes = running.enter_context(closing(self._mattes.shares(safe))) if self._mattes else None
            keeps_depth = writer.holds_all and is_deep(self.clip)
            deep = running.enter_context(closing(originals(self.clip, safe))) if keeps_depth else None
            paintings = self._painted(steps, state, checkpoint.folder, lambda step: tally.reached(step.index + 1))
            for painted in islice(running.enter_context(closing(paintings)), wanted.stop - count):
                opacity = opacities.take(painted.step.index)
                if count in wanted:
                    matte = next(mattes) if mattes else None
                    picture, alpha, ground = finish(painted, opacity, partial(lighting.relit, count), matte)
                    if alpha is None and needs_alpha:
                        alpha = np.full(picture.shape[:2], 255, np.uint8)
                    image = deepened(picture, next(deep, None)) if deep else picture
                    writer.write(count, image, painted.step.time, alpha, ground)
                count += 1
                if painted.state and count - safe >= _CHECKPOINT:
                    checkpoint.note(writer.secure())
                    checkpoint.save(safe := count, painted.state)
                elif count - 1 in self._keyed:  # so that a later run can take up each stretch by itself
                    checkpoint.note(writer.secure())
                tally.done(count)
            checkpoint.note(writer.secure())
        return count

    def _kept(self, writer: FolderWriter | VideoWriter, count: int) -> list[range]:
        """The stretches from `count` on that the output already holds."""
        recipes = {frames: recipe for frames, recipe in self._recipes().items() if frames.start >= count}
        results = writer.digests(list(recipes), self._span.written.start)
        kept = [
            frames
            for frames, result in zip(recipes, results, strict=True)
            if result and was_painted(recipes[frames], result)
        ]
        if kept:
            self.tell(f"{self.output}: keeping {counted(sum(map(len, kept)), 'frame')} that would come out the same")
        return kept

    def _recipes(self) -> dict[range, str]:
        """All that decides each stretch of frames. There are none for a look that follows people."""
        if not self._keys or follows_people(self.look):
            return {}
        wanted, survey, recipes = self._span.written, self._survey, {}
        common = digest_of([ascii((self._common_description(), survey.has_alpha)).encode()])
        for frames in stretches_of(range(wanted.start, min(wanted.stop, survey.length)), self._keyed):
            painted = span_around(frames, self._keyed).painted
            recipes[frames] = repr((common, frames, self._keys.digests(painted), survey.lighting.described(painted)))
        return recipes

    @cached_property
    def _survey(self) -> _Survey:
        seen = [(Thumbnail.of(frame.image), frame.alpha is not None) for frame in self.clip.frames(_unheard)]
        lighting = Lighting([each for each, _ in seen], self._all_keyed, in_turn=self._every_frame is not None)
        background = self.look.background
        has_alpha = background == TRANSPARENT or (not hides_always(background) and any(each for _, each in seen))
        return _Survey(len(seen), lighting, has_alpha)

    def _wanted_frames(self, lighting: Lighting) -> Iterator[Frame]:
        wanted = self._span.written
        return islice(lighting.evened(partial(self.clip.frames, _unheard), wanted.start), len(wanted))

    def _check_people(self, lighting: Lighting) -> None:
        check_region(self.look.region, self._wanted_frames(lighting), self.clip.path)
        if hides_always(self.look.background) and not anybody_in(self._wanted_frames(lighting)):
            raise StylecamError(f"{self.clip.path}: no person was found, so the background would hide all of it")

    def _finisher(self, lighting: Lighting, count: int) -> Finisher:
        """For the frames from `count` on."""
        earlier = islice(self._wanted_frames(lighting), count - self._span.written.start)
        has_strength = self._method and self._method.method.applies_strength
        look = replace(self.look, strength=1) if has_strength else self.look
        style = self.paint.styles[0] if isinstance(self.paint, Still) else None
        if self.delivery.layer:
            return LayerFinisher(look, style, is_flattened=bool(self._method and self._method.method.is_artists_own))
        return Finisher(look, style, has_seen_somebody=self.look.background == PAINTING and anybody_in(earlier))

    def _painted(
        self, steps: Iterator[Step], state: State | None, scratch: Path, reached: Callable[[Step], None]
    ) -> Generator[Painted]:
        if self._keys:
            return spread(steps, self._keys, scratch, self.tell, reached, state, self.settings.transition)
        assert isinstance(self.paint, Still)
        if self._every_frame:
            method, reason = self._every_frame
            if reason:
                unused = ", with no use for an interval or a flow" * self.settings.named
                self.paint.tell(f"using {method.name} on every frame{unused}: {reason}")
            return paint_every_frame(steps, self.paint, method, state)
        interval = max(1, round(self.settings.interval * self.clip.rate))
        keys = PaintedKeys(KeyframePainter(self.paint), interval, self.look.seed)
        return spread(steps, keys, scratch, self.tell, reached, state)

    def _inputs(self) -> list[Path]:
        if isinstance(self.paint, ArtistKeys):
            return [*self.clip.files, *self.paint.files.values()]
        return [*self.clip.files, *_files_of(self.paint)]

    def _description(self) -> str:
        """All that decides the pixels. Files count by their content, so one that is moved or copied is the same."""
        parts: list[object] = [self._common_description(), self._frames, self.delivery.only_key]
        if isinstance(self.paint, ArtistKeys):
            parts += [list(self.paint.files), self.paint.watched.digests()]
        else:
            pictures = [style.image for style in self.paint.styles]
            pictures += [style._pair.photograph for style in self.paint.styles if style._pair]
            parts += [digest_of(each.tobytes() for each in pictures), Watched(_files_of(self.paint)).digests()]
            parts += [self._method and self._method.method, self._every_frame is None]
        return repr(parts)

    def _common_description(self) -> list[object]:
        """The same, less the paint and the choice of frames."""
        clip, is_folder = self.clip, isinstance(self._writer(Path()), FolderWriter)
        parts: list[object] = [clip.watched.digests(), clip.numbers, clip.box, clip.rate, is_folder]
        parts += [replace(self.delivery, matte=None, frames=None, only_key=None), replace(self.settings, named=False)]
        names = [file.stem for file in clip.files if self.delivery.keep_names]
        return [*parts, names, self._mattes and self._mattes.watched.digests(), self.look]


def _files_of(still: Still) -> list[Path]:
    return [*(file for style in still.styles for file in style._files), *still.method.settings.files().values()]


def _unheard(damage: str) -> None:
    """It is reported when the frames are painted."""
