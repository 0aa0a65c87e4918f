"""The desktop window. SDL reads these variables when pygame is imported or started."""

import os

from stylecam.system.libraries import import_quietly

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
os.environ.setdefault("SDL_VIDEO_X11_WMCLASS", "stylecam")
os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")  # or Windows would draw the window small, and stretch it
import_quietly("pygame")
