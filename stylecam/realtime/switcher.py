"""Changing from one painting to another without stalling the picture."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import cv2

from stylecam.arrays import Image
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.realtime.roles import Easel, Timed

FADE_SECONDS = 0.3


@dataclass(frozen=True)
class Choice:
    """A painting that can be switched to."""

    title: str
    easel: Callable[[Settings], Easel]  # may take seconds


class StyleSwitcher:
    """Paints with one of `choices`, at first the first. Any thread may call `step` and assign `settings`."""

    def __init__(self, choices: Sequence[Choice], settings: Settings, warn: Callable[[str], None]) -> None:
        self.settings = settings
        self._choices = choices
        self._warn = warn
        self._easel = choices[0].easel(settings)
        self._shown = self._wanted = 0
        self._lock = threading.Lock()
        self._worker = ThreadPoolExecutor(1, "style")
        self._coming: tuple[int, Future[Easel]] | None = None
        self._fading: tuple[Easel, float] | None = None  # the easel going out, and since when
        self._scene: Timed | None = None

    @property
    def title(self) -> str:
        """Of the painting in use."""
        return self._choices[self._shown].title

    @property
    def coming_title(self) -> str | None:
        """Of the painting asked for, until it is in use."""
        wanted = self._wanted
        return None if wanted == self._shown else self._choices[wanted].title

    @property
    def timings(self) -> Mapping[str, float]:
        return self._easel.timings

    def step(self, steps: int) -> None:
        """Ask for a later or, if negative, an earlier painting."""
        with self._lock:
            self._wanted = (self._wanted + steps) % len(self._choices)

    def paint(self, scene: Timed, time: float) -> Image:
        self._scene = scene
        if self._fading and time - self._fading[1] >= FADE_SECONDS:
            self._fading = None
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
            (index, prepared), self._coming = self._coming, None
            if index == self._wanted:  # otherwise the user has moved on meanwhile
                self._swap(index, prepared, time)
        if self._coming is None and (wanted := self._wanted) != self._shown:
            self._coming = wanted, self._worker.submit(self._prepare, self._choices[wanted])

    def _prepare(self, choice: Choice) -> Easel:
        easel = choice.easel(self.settings)
        self._paint_with(easel, self._scene)  # an easel's first picture is slow
        return easel

    def _swap(self, index: int, prepared: Future[Easel], time: float) -> None:
        try:
            self._easel, self._fading = prepared.result(), (self._easel, time)
            self._shown = index
        except StylecamError as error:
            self._warn(str(error))
            with self._lock:
                self._wanted = self._shown
