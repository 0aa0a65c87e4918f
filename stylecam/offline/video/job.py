"""Painting one video from end to end."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.reels import FolderReel, VideoReel, reel_for
from stylecam.offline.facestyle.sitting import check_portrait
from stylecam.offline.still import Still
from stylecam.offline.video.artist_keys import ArtistKeys
from stylecam.offline.video.checkpoint import Checkpoint
from stylecam.offline.video.every_frame import paint_every_frame
from stylecam.offline.video.finishing import Finisher
from stylecam.offline.video.moving_strokes import paint_in_strokes, shows_people
from stylecam.offline.video.painted_keys import PaintedKeys
from stylecam.offline.video.settings import EVERY_FRAME, VideoSettings
from stylecam.offline.video.shots import KeyframePainter
from stylecam.offline.video.spread import spread
from stylecam.offline.video.steps import Painted, State, Step, steps_of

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

    def check(self) -> None:
        """Raise if the job cannot be done. Nothing is written."""
        reel_for(self.clip, self.output, Path()).check(self._inputs())
        if isinstance(self.paint, Still) and self.paint.method == "facestyle":
            check_portrait(self.paint.styles[0])
        if self._by_wct:
            self.paint.wct  # type: ignore[union-attr]  # noqa: B018

    @property
    def _by_wct(self) -> bool:
        return isinstance(self.paint, Still) and self.paint.method == "wct"

    @property
    def _in_strokes(self) -> bool:
        """With one painting that is no portrait, "auto" picks them whatever a frame shows."""
        if not isinstance(self.paint, Still):
            return False
        method, styles = self.paint.method, self.paint.styles
        return method == "strokes" or (method == "auto" and len(styles) == 1 and not styles[0].is_portrait)

    @cached_property
    def _strokes_on_every_frame(self) -> bool:
        """Keyframes cannot blink or speak, but they are steadier on moving scenery."""
        if not self._in_strokes or not isinstance(self.paint, Still):
            return False
        return self.paint.method == "strokes" or shows_people(self.clip)

    def run(self) -> None:
        self.check()
        checkpoint = Checkpoint(self.output, self._description(), self._inputs())
        reel = reel_for(self.clip, self.output, checkpoint.folder)
        with checkpoint:
            count, state = checkpoint.load()
            if count:
                self.tell(f"going on from frame {count}")
            if state or not count:
                count = self._paint_from(count, state, reel, checkpoint)
            reel.finish(count)

    def _paint_from(self, count: int, state: State | None, reel: FolderReel | VideoReel, checkpoint: Checkpoint) -> int:
        finish = Finisher(replace(self.look, strength=1) if self._by_wct else self.look)  # it has been used as alpha
        first, safe = max(count - 1, 0), count
        read = count
        flow = None if self._strokes_on_every_frame else self.settings.flow  # strokes follow the live engine's

        def report(step: Step) -> None:  # frames wait for the next keyframe, so one that is reached counts as half done
            nonlocal read
            read = max(read, step.index + 1)
            self.progress((read + count) // 2, max(read, len(self.clip.numbers)))

        self.progress(count, len(self.clip.numbers))
        with ExitStack() as running:
            running.callback(reel.secure)
            steps = running.enter_context(closing(steps_of(self.clip.frames(self.tell, first), flow, first)))
            for painted in running.enter_context(closing(self._painted(steps, state, checkpoint.folder, report))):
                reel.write(count, finish(painted), painted.step.time)
                count += 1
                if painted.state and count - safe >= _CHECKPOINT:
                    reel.secure()
                    checkpoint.save(safe := count, painted.state)
                report(painted.step)
        if isinstance(self.paint, ArtistKeys) and (last := max(self.paint.files)) >= count:
            raise StylecamError(f"{self.paint.files[last]}: only {count} frames of {self.clip.path} could be read")
        checkpoint.save(count, None)
        return count

    def _painted(
        self, steps: Iterator[Step], state: State | None, scratch: Path, reached: Callable[[Step], None]
    ) -> Generator[Painted]:
        if isinstance(self.paint, ArtistKeys):
            return spread(steps, self.paint, scratch, self.tell, reached, state)
        if self._strokes_on_every_frame:
            if self.paint.method == "auto":
                unused = ", with no use for an interval or a flow" * (self.settings != VideoSettings())
                self.paint.tell(
                    f"using strokes on every frame{unused}: it shows people, and the painting is no portrait"
                )
            return paint_in_strokes(steps, self.paint, state)
        if self.paint.method in EVERY_FRAME:
            return paint_every_frame(steps, self.paint, state)
        interval = max(1, round(self.settings.interval * self.clip.rate))
        keys = PaintedKeys(KeyframePainter(self.paint), interval, self.look.seed)
        return spread(steps, keys, scratch, self.tell, reached, state)

    def _inputs(self) -> list[Path]:
        if isinstance(self.paint, ArtistKeys):
            return [*self.clip.files, *self.paint.files.values()]
        paintings = (file for style in self.paint.styles for file in style._files)
        return [*self.clip.files, *paintings, *self.paint.methods.files()]

    def _description(self) -> str:
        """All that decides the pixels, but for the contents of files."""
        parts: list[object] = [self.clip.box, self.clip.rate, self.look, self.settings]
        if isinstance(self.paint, Still):
            parts += ["strokes" if self._in_strokes else self.paint.method, self.paint.methods]
            parts += [hashlib.sha256(style.image.tobytes()).hexdigest() for style in self.paint.styles]
            parts += [self.paint.methods.wct] * self._by_wct + ["every frame"] * self._strokes_on_every_frame
        return repr(parts)
