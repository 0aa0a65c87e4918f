"""Making the ALSA library inside PyAV's Linux wheel behave like the system's own."""

from __future__ import annotations

import ctypes
import os
import sysconfig
from contextlib import suppress
from pathlib import Path

import av._core

_IGNORE = ctypes.CFUNCTYPE(None)(lambda: None)  # C may pass arguments that the callee does not read


def prepare_alsa() -> None:
    """Point it at the system's settings and plug-ins (PipeWire, PulseAudio), and stop it writing to stderr.

    As built, it looks for both in the folder where the wheel was compiled, and so knows no device at all.
    """
    os.environ.setdefault("ALSA_CONFIG_DIR", "/usr/share/alsa")
    libraries = (f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}", "/usr/lib64", "/usr/lib")
    plugins = [folder for library in libraries if (folder := Path(library, "alsa-lib")).is_dir()]
    os.environ.setdefault("ALSA_PLUGIN_DIR", str(plugins[0]) if plugins else "/usr/lib/alsa-lib")
    linked = ctypes.CDLL(av._core.__file__)  # a look-up here also searches the libraries that it is linked to
    for setter in ("snd_lib_log_set_handler", "snd_lib_error_set_handler"):  # since ALSA 1.2.15, and before
        with suppress(AttributeError):
            getattr(linked, setter)(_IGNORE)
            return
