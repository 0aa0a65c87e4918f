"""The streaming painter of the Python API."""

from __future__ import annotations

import os
import warnings
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Generic, Self, TypeVar, Unpack

import numpy as np

from stylecam.arrays import Grey, Places, resized, size_of
from stylecam.checks import check_size
from stylecam.engine.finish import figure_matte
from stylecam.engine.settings import LookKeywords, Settings, check_keywords, takes_look
from stylecam.errors import StylecamError
from stylecam.kernels import warm_up
from stylecam.media.opening import open_file
from stylecam.methods.entry import Method
from stylecam.methods.loading import kernels_for
from stylecam.methods.table import check_style_count, method_named
from stylecam.realtime.frame_kinds import unpacked
from stylecam.realtime.painted_stream import PaintedStream
from stylecam.realtime.renderers import renderers_for
from stylecam.realtime.switcher import Choice, StyleSwitcher
from stylecam.style import Style
from stylecam.style.builtin import SAMPLE
from stylecam.style.painting import Painting, style_of
from stylecam.system.devices import Request, asking_for
from stylecam.system.memory import explaining_memory

_REHEARSAL, _REHEARSAL_SIZE = 3, (640, 360)  # frames, and their size if the painter has none

F = TypeVar("F")


@dataclass(frozen=True, eq=False)
class Rendered(Generic[F]):
    """A painted frame, with what was found in it. All of it is the caller's to keep or change."""

    image: F  # of the frame's kind and size
    matte: Grey  # of its size: 255 on people, and 0 on the room
    faces: list[Places]  # for each, x and y of MediaPipe's 478 landmarks, in the frame's pixels


class Painter:
    """Paints the frames of one video, given in order, so that the paint follows the motion.

    `style` is a `Style`, or anything that `Style` takes. `method` and its own keywords are as for `stylize`.
    `strength` runs from 0 (the photograph) to 1.
    `stroke_size` scales the brushwork, from 0.25 to 4. `keep_colors` keeps the frames' own colours. `region` is
    "all", "person", "face" or "background". Where a painting over a photograph was left bare, `unpainted` shows the
    "photograph", or the default painting's "paint". `background` is what is behind the figure: "auto", "room",
    "painting", "transparent", which is green in an RGB array, a colour, or a picture's path or array. The same frames
    and `seed` give the same pixels on one `device`, which is "auto", "cpu" or "cuda".

    Without `wait`, keyframes and new paintings show when they are ready, and runs differ. With `bgr`, frames that are
    arrays come and go in OpenCV's order. `size` is a box, width and height, to paint at whatever the frames' own is.
    """

    @takes_look
    def __init__(
        self,
        style: Painting | None = None,
        *,
        method: str = "auto",
        quality: str | None = None,
        model: str | os.PathLike[str] | None = None,
        value_range: str | None = None,
        wait: bool = True,
        bgr: bool = False,
        size: tuple[int, int] | None = None,
        device: str = "auto",
        **look: Unpack[LookKeywords],
    ) -> None:
        settings, self._wait, self._bgr, self._request = Settings(**look), wait, bgr, Request(device)
        self._method = method_named(method).with_keywords(quality=quality, model=model, value_range=value_range)
        check_style_count(self._method, style is not None)
        if size is not None:
            check_size(size, 1, 8192)
            size = int(size[0]), int(size[1])
        with asking_for(self._request):
            self._style = None if style is None else style_of(style)
            self._choice = self._choice_of(self._style, self._method)
            self._stream: PaintedStream | None = self._new_stream(settings, size)

    def paint(self, frame: F) -> F:
        """The next frame, painted. It is a `uint8` array of shape (height, width, 3), or an `av.VideoFrame`.

        The result is of the same kind and size. For an array on a GPU, it is CuPy's.
        """
        with explaining_memory("try smaller frames"):
            image, pack = unpacked(frame, bgr=self._bgr)
            return pack(self._open().paint(image)[0])

    def render(self, frame: F) -> Rendered[F]:
        """In place of `paint`: the same as its `image`, with the `matte` and the `faces` as NumPy arrays."""
        with explaining_memory("try smaller frames"):
            (image, pack), stream = unpacked(frame, bgr=self._bgr), self._open()
            picture, scene = stream.paint(image)
            matte = figure_matte(scene) if (alpha := stream.switcher.alpha) is None else alpha
            faces = [face.scaled(np.divide(size_of(image), scene.size)).points for face in scene.faces]
            return Rendered(pack(picture), matte.copy(), faces)

    def update(
        self,
        style: Painting | None = None,
        *,
        method: str | None = None,
        quality: str | None = None,
        model: str | os.PathLike[str] | None = None,
        value_range: str | None = None,
        **look: Unpack[LookKeywords],
    ) -> None:
        """Change what is named, and keep the rest. If any of it is refused, nothing changes.

        Strength, region, kept colours and background apply from the next frame, and the others fade in. It may be
        called from another thread than the one that paints, and takes as long as reading the painting does.
        """
        check_keywords(Painter.update, look, LookKeywords.__annotations__)
        switcher = self._open().switcher
        settings = replace(switcher.settings, **look)
        chosen = self._method if method is None else method_named(method)
        chosen = self._method if chosen.name == self._method.name else chosen
        chosen = chosen.with_keywords(quality=quality, model=model, value_range=value_range)
        check_style_count(chosen, style is not None or (chosen.needs_painting and self._style is not None))
        with asking_for(self._request):
            painting, choice = self._style if style is None else style_of(style), self._choice
            if (painting, chosen, _laid_by(settings)) != (self._style, self._method, _laid_by(switcher.settings)):
                choice = self._choice_of(painting, chosen)
                if chosen.settings.files():
                    chosen.painter_for([_painting_for(chosen, painting)], Settings()).check()
        self._style, self._method, self._choice, switcher.settings = painting, chosen, choice, settings
        switcher.choose(choice)

    def warm_up(self) -> None:
        """Load the kernels and the networks and study the painting now, so that the first frame need not.

        It changes no later pixel.
        """
        stream = self._open()
        with explaining_memory("try a smaller size"), asking_for(self._request), closing(open_file(SAMPLE)) as sample:
            warm_up(only=kernels_for(self._method, painted_over=bool(self._style and self._style._pair)))
            rehearsal = self._new_stream(stream.switcher.settings, stream.box)
            with closing(rehearsal.switcher):
                for frame in islice(sample.frames(warnings.warn), _REHEARSAL):
                    rehearsal.paint(resized(frame.image, stream.box or _REHEARSAL_SIZE))

    def close(self) -> None:
        """Stop what is being painted in the background, and let go of the paint. It then takes no more frames."""
        stream, self._stream = self._stream, None
        if stream:
            stream.switcher.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __setattr__(self, name: str, value: object) -> None:
        if name in Settings.__dataclass_fields__ or name in ("style", "method", "quality", "model", "value_range"):
            raise AttributeError(f"a Painter's {name} cannot be assigned: call update({name}=...)")
        if name in ("wait", "bgr", "size", "device"):
            raise AttributeError(f"a Painter's {name} is fixed when it is made")
        super().__setattr__(name, value)

    def _open(self) -> PaintedStream:
        if self._stream is None:
            raise StylecamError("the painter is closed")
        return self._stream

    def _choice_of(self, style: Style | None, method: Method) -> Choice:
        method.check_painting(painting := _painting_for(method, style))
        return Choice(painting.name, partial(renderers_for(method, deterministic=self._wait), painting))

    def _new_stream(self, settings: Settings, box: tuple[int, int] | None) -> PaintedStream:
        switcher = StyleSwitcher([self._choice], settings, warnings.warn, waits=self._wait)
        return PaintedStream(switcher, box)


def _painting_for(method: Method, style: Style | None) -> Style:
    return style if style and method.needs_painting else method.own_paintings()[0]


def _laid_by(settings: Settings) -> object:
    """Those that a renderer is made for. It takes up the others from one frame to the next."""
    return settings.unfinished, settings.unpainted
