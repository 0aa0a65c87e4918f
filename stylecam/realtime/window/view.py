"""The window: a mirror, with keys."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from string import ascii_lowercase

import numpy as np
import pygame

from stylecam.arrays import Image, size_of
from stylecam.errors import StylecamError
from stylecam.media.images import fit, resize
from stylecam.realtime.controls import Controls
from stylecam.realtime.roles import PaintedFrame
from stylecam.realtime.window.overlay import Overlay

_HELP = (
    ("Right, Left", "next, previous painting"),
    ("Up, Down", "more, less paint"),
    ("G", "region: all, person, face, background"),
    ("B", "background: transparent, painting, room"),
    ("K", "keep your own colours"),
    ("C", "compare with the original"),
    ("S", "save a snapshot"),
    ("R", "start or stop recording"),
    ("H", "show or hide this help"),
    ("Q, Esc", "quit"),
)
_STRENGTH_STEP = 0.1
_LEAST_BOX = (480, 480)  # room for the help
_BACKDROP = (16, 16, 20)
_HIDING = pygame.WINDOWMINIMIZED, pygame.WINDOWHIDDEN
_SHOWING = pygame.WINDOWRESTORED, pygame.WINDOWMAXIMIZED, pygame.WINDOWSHOWN, pygame.WINDOWFOCUSGAINED


class MirrorWindow:
    """A sink that shows the newest frame. `connect_to_screen` must have succeeded."""

    def __init__(self, controls: Controls) -> None:
        self.is_shown = True  # or else it is minimized
        self._controls = controls
        self._painted: PaintedFrame | None = None
        self._fresh = threading.Event()
        self._finishes: deque[float] = deque(maxlen=30)
        self._rate: float | None = None
        self._window: pygame.Window | None = None
        self._overlay: Overlay | None = None
        self._comparing = False
        self._helping = False
        self._quitting = False

    def write(self, painted: PaintedFrame) -> None:
        self._finishes.append(painted.finished_at)
        if span := self._finishes[-1] - self._finishes[0]:
            self._rate = (len(self._finishes) - 1) / span
        self._painted = painted
        self._fresh.set()

    def show(self, loop: Callable[[], None], stop: Callable[[], None]) -> None:
        """Run `loop` on another thread, and show its frames until it ends or the user quits, which calls `stop`.

        macOS allows a window on the main thread only, and Windows blocks that thread while a window is dragged.
        """
        pygame.font.init()
        with ThreadPoolExecutor(1, "painting") as painter:
            painting = painter.submit(loop)
            try:
                while not (painting.done() or self._quitting):
                    self._refresh()
            except pygame.error as error:
                raise StylecamError(f"the window failed: {error}; try --no-window") from None
            finally:
                stop()
                pygame.quit()
        painting.result()

    def _refresh(self) -> None:
        self._fresh.wait(0.1)  # keys are answered even if the source stalls
        self._fresh.clear()
        if (painted := self._painted) is None:
            return
        window = self._window = self._window or _open(painted.image)
        for event in pygame.event.get():
            if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                self._quitting = True
            elif event.type == pygame.KEYDOWN:
                self._press(_key_of(event), painted)
            self.is_shown = event.type in _SHOWING or (self.is_shown and event.type not in _HIDING)
        screen = window.get_surface()
        self._draw(screen, painted, screen.get_width() / window.size[0])
        window.flip()

    def _press(self, key: int, painted: PaintedFrame) -> None:
        controls = self._controls
        match key:
            case pygame.K_RIGHT | pygame.K_SPACE:
                controls.switcher.step(1)
            case pygame.K_LEFT:
                controls.switcher.step(-1)
            case pygame.K_UP:
                controls.change_strength(_STRENGTH_STEP)
            case pygame.K_DOWN:
                controls.change_strength(-_STRENGTH_STEP)
            case pygame.K_g:
                controls.next_region()
            case pygame.K_b:
                controls.next_background()
            case pygame.K_k:
                controls.toggle_colors()
            case pygame.K_c:
                self._comparing = not self._comparing
            case pygame.K_s:
                controls.snapshot(painted)
            case pygame.K_r:
                controls.toggle_recording()
            case pygame.K_h | pygame.K_F1:
                self._helping = not self._helping
            case pygame.K_ESCAPE if self._helping:
                self._helping = False
            case pygame.K_q | pygame.K_ESCAPE:
                self._quitting = True

    def _draw(self, screen: pygame.Surface, painted: PaintedFrame, density: float) -> None:
        """`density` is the screen's pixels to a point: 2 on a Retina display."""
        if self._overlay is None or self._overlay.area.size != screen.get_size():
            self._overlay = Overlay(screen.get_size(), density)
        overlay, controls = self._overlay, self._controls
        picture = _draw_mirrored(screen, _side_by_side(painted) if self._comparing else painted.image)
        if self._comparing:
            overlay.divider(screen, picture)
        coming = controls.switcher.coming_title
        overlay.status(screen, f"Preparing {coming}" if coming else controls.switcher.title, self._rate)
        if (seconds := controls.session.recorded_seconds) is not None:
            overlay.recording_mark(screen, seconds)
        if notice := controls.notices.current:
            overlay.notice(screen, notice)
        if self._helping:
            overlay.help(screen, _HELP)


def _key_of(event: pygame.Event) -> int:
    """A key that gives no Latin letter counts as the one that a US keyboard has in its place."""
    place = event.scancode - pygame.KSCAN_A
    return (
        pygame.K_a + place
        if 0 <= place < len(ascii_lowercase) and not pygame.K_a <= event.key <= pygame.K_z
        else event.key
    )


def _open(image: Image) -> pygame.Window:
    """A window that shows the picture pixel for pixel, unless that is too small for text or too large for the desk."""
    size = size_of(image)
    desk_width, desk_height = pygame.display.get_desktop_sizes()[0]
    size = min(max(size, fit(size, _LEAST_BOX)), fit(size, (desk_width * 9 // 10, desk_height * 9 // 10)))
    window = pygame.Window("stylecam", size, resizable=True, allow_high_dpi=True)
    window.set_icon(_surface(resize(image, (64, 64))))
    pygame.key.stop_text_input()  # or an input method, as for Japanese, would take the keys
    return window


def _side_by_side(painted: PaintedFrame) -> Image:
    """The original on the right, which the mirror puts on the left."""
    middle = painted.image.shape[1] // 2
    return np.concatenate([painted.image[:, :middle], painted.frame.image[:, middle:]], axis=1)


def _draw_mirrored(screen: pygame.Surface, image: Image) -> pygame.Rect:
    surface = pygame.transform.flip(_surface(image).convert(screen), True, False)
    if (size := fit(surface.get_size(), screen.get_size())) != surface.get_size():
        scale = pygame.transform.smoothscale if surface.get_bitsize() >= 24 else pygame.transform.scale
        surface = scale(surface, size)
    screen.fill(_BACKDROP)
    return screen.blit(surface, surface.get_rect(center=screen.get_rect().center))


def _surface(image: Image) -> pygame.Surface:
    return pygame.image.frombuffer(np.ascontiguousarray(image).data, size_of(image), "RGB")
