"""Finding out whether there is a screen."""

from __future__ import annotations

import os
import sys

import pygame


def connect_to_screen() -> bool:
    """Start pygame's display, if that leads to something that a person can see."""
    if sys.platform not in ("darwin", "win32"):
        # Left to itself SDL tries every driver, complaining on stderr, and may take over the text console.
        drivers = [name for name, sign in (("x11", "DISPLAY"), ("wayland", "WAYLAND_DISPLAY")) if os.environ.get(sign)]
        if not drivers:
            return False
        os.environ.setdefault("SDL_VIDEODRIVER", ",".join(drivers))
    try:
        pygame.display.init()
    except pygame.error:
        return False
    if pygame.display.get_driver() == "x11":
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")  # one copy a frame is not worth loading OpenGL
    return pygame.display.get_driver() not in ("offscreen", "dummy")
