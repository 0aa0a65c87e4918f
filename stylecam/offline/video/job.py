"""Painting one video from end to end."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from stylecam.engine.background import PAINTING, files_of, hides_always
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.clip_writers import FolderWriter, VideoWriter, writer_for
from stylecam.media.clips import Clip
from stylecam.media.files import digest_of
from stylecam.media.watched import Watched
from stylecam.methods.table import Pick, pick
from stylecam.offline.still import Still
from stylecam.offline.video.artist_keys import ArtistKeys
from stylecam.offline.video.causal import paint_every_frame
from stylecam.offline.video.checkpoint import Checkpoint
from stylecam.offline.video.finishing import Finisher
from stylecam.offline.video.lighting import Lighting
from stylecam.offline.video.opacities import Opacities
from stylecam.offline.video.painted import Painted
from stylecam.offline.video.painted_keys import PaintedKeys
from stylecam.offline.video.people import anybody_in, check_region
from stylecam.offline.video.settings import VideoSettings
from stylecam.offline.video.shots import KeyframePainter
from stylecam.offline.video.spread import spread
from stylecam.perception.steps import State, Step, steps_of
from stylecam.perception.thumbnail import Thumbnail

_CHECKPOINT = 120  # frames between them, at the least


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

    def check(self) -> None:
        """Raise if the job cannot be done. Nothing is written."""
        self._writer(Path()).check([*self._inputs(), *files_of(self.look.background)])
        if isinstance(self.paint, Still):
            self.paint.check()
        elif self.look.background == PAINTING:
            raise StylecamError(
                "painted keyframes have no painting to put behind them: name a picture as the background"
            )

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

    @property
    def _has_own_flow(self) -> bool:
        return bool(self._every_frame and self._every_frame.method.own_flow)

    def run(self) -> None:
        self.check()
        with Checkpoint(self.output, self._description(), self.tell) as checkpoint:
            writer = self._writer(checkpoint.folder)
            if doubt := self.clip.doubt():
                self.tell(doubt)
            count, state = checkpoint.load()
            if count:
                self.tell(f"going on from frame {count}")
            if state or not count:
                count = self._paint_from(count, state, writer, checkpoint)
                checkpoint.check()
            writer.finish(count)

    def _writer(self, work: Path) -> FolderWriter | VideoWriter:
        return writer_for(self.clip, self.output, work, self.tell, folder=self.to_folder)

    def _paint_from(
        self, count: int, state: State | None, writer: FolderWriter | VideoWriter, checkpoint: Checkpoint
    ) -> int:
        first, safe = max(count - 1, 0), count
        read, opacities = count, Opacities()
        flow = None if self._has_own_flow else self.settings.flow

        def report(step: Step) -> None:  # frames wait for the next keyframe, so one that is reached counts as half done
            nonlocal read
            read = max(read, step.index + 1)
            self.progress((read + count) // 2, max(read, len(self.clip.numbers)))

        self.progress(count, len(self.clip.numbers))
        keyed = self.paint.files if isinstance(self.paint, ArtistKeys) else ()
        thumbnails = [Thumbnail.of(frame.image) for frame in self.clip.frames(_unheard)]
        lighting = Lighting(thumbnails, keyed, in_turn=self._every_frame is not None)
        if not count:
            check_region(self.look.region, lighting.evened(partial(self.clip.frames, _unheard), 0), self.clip.path)
        finish = self._finisher(lighting, count)
        frames = opacities.noted(lighting.evened(partial(self.clip.frames, self.tell), first), first)
        with ExitStack() as running:
            running.callback(writer.secure)
            steps = lighting.marked(running.enter_context(closing(steps_of(frames, flow, first))))
            for painted in running.enter_context(closing(self._painted(steps, state, checkpoint.folder, report))):
                picture, alpha, ground = finish(
                    painted, opacities.take(painted.step.index), partial(lighting.relit, count)
                )
                writer.write(count, picture, painted.step.time, alpha, ground)
                count += 1
                if painted.state and count - safe >= _CHECKPOINT:
                    checkpoint.save(safe := count, painted.state, writer.secure())
                report(painted.step)
            written = writer.secure()
        if isinstance(self.paint, ArtistKeys) and (last := max(self.paint.files)) >= count:
            raise StylecamError(f"{self.paint.files[last]}: only {count} frames of {self.clip.path} could be read")
        checkpoint.save(count, None, written)
        return count

    def _finisher(self, lighting: Lighting, count: int) -> Finisher:
        """For the frames from `count` on."""
        background, frames = self.look.background, lighting.evened(partial(self.clip.frames, _unheard), 0)
        if not count and hides_always(background) and not anybody_in(frames):
            raise StylecamError(f"{self.clip.path}: no person was found, so the background would hide all of it")
        has_strength = self._method and self._method.method.applies_strength
        return Finisher(
            replace(self.look, strength=1) if has_strength else self.look,
            self.paint.styles[0] if isinstance(self.paint, Still) else None,
            has_seen_somebody=background == PAINTING and anybody_in(islice(frames, count)),
        )

    def _painted(
        self, steps: Iterator[Step], state: State | None, scratch: Path, reached: Callable[[Step], None]
    ) -> Generator[Painted]:
        if isinstance(self.paint, ArtistKeys):
            return spread(steps, self.paint, scratch, self.tell, reached, state)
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
        clip, is_folder = self.clip, isinstance(self._writer(Path()), FolderWriter)
        parts: list[object] = [clip.watched.digests(), clip.numbers, clip.box, clip.rate, is_folder]
        if isinstance(self.paint, ArtistKeys):
            parts += [list(self.paint.files), self.paint.watched.digests()]
        else:
            pictures = [style.image for style in self.paint.styles]
            pictures += [style._pair.photograph for style in self.paint.styles if style._pair]
            parts += [digest_of(each.tobytes() for each in pictures), Watched(_files_of(self.paint)).digests()]
            parts += [self._method and self._method.method, self._every_frame is None]
        return repr([*parts, self.look, self.settings.interval, self.settings.flow])


def _files_of(still: Still) -> list[Path]:
    return [*(file for style in still.styles for file in style._files), *still.method.settings.files().values()]


def _unheard(damage: str) -> None:
    """It is reported when the frames are painted."""
