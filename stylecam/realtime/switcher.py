"""Changing from one painting to another without stalling the picture."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import cv2

from stylecam.arrays import Grey, Image
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.perception.glide import Glide
from stylecam.realtime.roles import LiveRenderer, Timed
from stylecam.system.devices import asking_for, requested
from stylecam.system.heap import trim_heap

FADE_SECONDS = 0.3


@dataclass(frozen=True, eq=False)
class Choice:
    """A painting that can be switched to."""

    title: str
    renderer: Callable[[Settings], LiveRenderer]  # may take seconds


class StyleSwitcher:
    """Paints with one of `choices`, at first the first. Any thread may choose, and assign `settings`.

    If it `waits`, the next picture waits for the painting that was chosen, so that every run fades at the same frames.
    """

    def __init__(
        self, choices: Sequence[Choice], settings: Settings, warn: Callable[[str], None], *, waits: bool = False
    ) -> None:
        self.settings, self._waits = settings, waits
        self.alpha: Grey | None = None  # of the latest picture, if its background is transparent
        self._choices = choices
        self._warn = warn
        self._device = requested()
        self._renderer = choices[0].renderer(settings)
        self.shown = self._wanted = choices[0]
        self._lock = threading.Lock()
        self._worker = ThreadPoolExecutor(1, "style")
        self._coming: tuple[Choice, Future[LiveRenderer]] | None = None
        self._fading: tuple[LiveRenderer, float] | None = None  # the renderer going out, and since when
        self._scene: Timed | None = None
        self._has_painted = False

    @property
    def title(self) -> str:
        """Of the painting in use."""
        return self.shown.title

    @property
    def coming_title(self) -> str | None:
        """Of the painting asked for, until it is in use."""
        wanted = self._wanted
        return None if wanted is self.shown else wanted.title

    @property
    def timings(self) -> Mapping[str, float]:
        return self._renderer.timings

    @property
    def may_glide(self) -> bool:
        """Whether the last picture may stand for a frame: nothing is changing, and none of it is photograph."""
        settings = self.settings
        is_changing = self._fading or self._wanted is not self.shown or settings != self._renderer.settings
        return not is_changing and settings.strength == 1 and settings.region == "all"

    def step(self, steps: int) -> None:
        """Ask for a later or, if negative, an earlier painting."""
        with self._lock:
            self._wanted = self._choices[(self._choices.index(self._wanted) + steps) % len(self._choices)]

    def choose(self, choice: Choice) -> None:
        """Ask for any painting, in place of stepping through `choices`."""
        with self._lock:
            self._wanted = choice

    def paint(self, scene: Timed, time: float) -> Image:
        if self._fading and time - self._fading[1] >= FADE_SECONDS:
            self._fading[0].close()
            self._fading = None
            self._worker.submit(trim_heap)  # or what each painting leaves behind adds up
        settings = self._renderer.settings  # the same for both renderers
        if not isinstance(scene, Glide):
            self._scene = scene
            self._follow_request(time)
            settings = self.settings
        image = self._paint_with(self._renderer, scene, settings)
        self.alpha, self._has_painted = self._renderer.alpha, True
        if self._fading:
            going, since = self._fading
            share = (time - since) / FADE_SECONDS
            image = cv2.addWeighted(self._paint_with(going, scene, settings), 1 - share, image, share, 0)
            if self.alpha is not None and going.alpha is not None:
                self.alpha = cv2.addWeighted(going.alpha, 1 - share, self.alpha, share, 0)
        return image

    def close(self) -> None:
        self._worker.shutdown()
        self._renderer.close()
        if self._fading:
            self._fading[0].close()
        if self._coming and not self._coming[1].exception():
            self._coming[1].result().close()

    def _paint_with(self, renderer: LiveRenderer, scene: Timed | None, settings: Settings) -> Image:
        if renderer.settings != settings:
            renderer.settings = settings
        return renderer.paint(scene)

    def _follow_request(self, time: float) -> None:
        if self._waits and not self._fading:
            self._prepare_wanted()
        if self._coming and (self._waits or self._coming[1].done()) and not self._fading:
            (choice, prepared), self._coming = self._coming, None
            if choice is self._wanted:  # otherwise the user has moved on meanwhile
                self._swap(choice, prepared, time)
            elif not prepared.exception():
                prepared.result().close()
        if not self._waits:
            self._prepare_wanted()

    def _prepare_wanted(self) -> None:
        if self._coming is None and (wanted := self._wanted) is not self.shown:
            self._coming = wanted, self._worker.submit(self._prepare, wanted)

    def _prepare(self, choice: Choice) -> LiveRenderer:
        with asking_for(self._device):  # or this thread would put WCT's networks on the CPU
            renderer = choice.renderer(self.settings)
        if not self._waits:
            self._paint_with(renderer, self._scene, self.settings)  # a renderer's first picture is slow
        return renderer

    def _swap(self, choice: Choice, prepared: Future[LiveRenderer], time: float) -> None:
        try:
            since = time if self._has_painted else time - FADE_SECONDS  # with nothing shown, there is no fade
            self._renderer, self._fading = prepared.result(), (self._renderer, since)
            self.shown = choice
        except StylecamError as error:
            self.choose(self.shown)
            self._warn(str(error))
