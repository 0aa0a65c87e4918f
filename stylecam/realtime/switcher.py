"""Changing from one painting to another without stalling the picture."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import cv2

from stylecam.arrays import Image
from stylecam.devices import asking_for, requested
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.heap import trim_heap
from stylecam.realtime.roles import Easel, Timed

FADE_SECONDS = 0.3


@dataclass(frozen=True, eq=False)
class Choice:
    """A painting that can be switched to."""

    title: str
    easel: Callable[[Settings], Easel]  # may take seconds


class StyleSwitcher:
    """Paints with one of `choices`, at first the first. Any thread may choose, and assign `settings`."""

    def __init__(self, choices: Sequence[Choice], settings: Settings, warn: Callable[[str], None]) -> None:
        self.settings = settings
        self._choices = choices
        self._warn = warn
        self._device = requested()
        self._easel = choices[0].easel(settings)
        self.shown = self._wanted = choices[0]
        self._lock = threading.Lock()
        self._worker = ThreadPoolExecutor(1, "style")
        self._coming: tuple[Choice, Future[Easel]] | None = None
        self._fading: tuple[Easel, float] | None = None  # the easel going out, and since when
        self._scene: Timed | None = None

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
        return self._easel.timings

    def step(self, steps: int) -> None:
        """Ask for a later or, if negative, an earlier painting."""
        with self._lock:
            self._wanted = self._choices[(self._choices.index(self._wanted) + steps) % len(self._choices)]

    def choose(self, choice: Choice) -> None:
        """Ask for any painting, in place of stepping through `choices`."""
        with self._lock:
            self._wanted = choice

    def paint(self, scene: Timed, time: float) -> Image:
        self._scene = scene
        if self._fading and time - self._fading[1] >= FADE_SECONDS:
            self._fading = None
            self._worker.submit(trim_heap)  # or what each painting leaves behind adds up
        self._follow_request(time)
        image = self._paint_with(self._easel, scene)
        if self._fading:
            going, since = self._fading
            share = (time - since) / FADE_SECONDS
            image = cv2.addWeighted(self._paint_with(going, scene), 1 - share, image, share, 0)
        return image

    def close(self) -> None:
        self._worker.shutdown()

    def _paint_with(self, easel: Easel, scene: Timed | None) -> Image:
        if easel.settings != (settings := self.settings):
            easel.settings = settings
        return easel.paint(scene)

    def _follow_request(self, time: float) -> None:
        if self._coming and self._coming[1].done() and not self._fading:
            (choice, prepared), self._coming = self._coming, None
            if choice is self._wanted:  # otherwise the user has moved on meanwhile
                self._swap(choice, prepared, time)
        if self._coming is None and (wanted := self._wanted) is not self.shown:
            self._coming = wanted, self._worker.submit(self._prepare, wanted)

    def _prepare(self, choice: Choice) -> Easel:
        with asking_for(self._device):  # or this thread would put WCT's networks on the CPU
            easel = choice.easel(self.settings)
        self._paint_with(easel, self._scene)  # an easel's first picture is slow
        return easel

    def _swap(self, choice: Choice, prepared: Future[Easel], time: float) -> None:
        try:
            self._easel, self._fading = prepared.result(), (self._easel, time)
            self.shown = choice
        except StylecamError as error:
            self.choose(self.shown)
            self._warn(str(error))
