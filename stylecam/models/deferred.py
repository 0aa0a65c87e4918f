"""Puts off imports that a library makes and stylecam never needs."""

from __future__ import annotations

import contextlib
import importlib
import sys
from collections.abc import Iterator
from types import ModuleType


class _StandIn(ModuleType):
    """Becomes the real module when first used, so a program that does want it loses nothing."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            return sys.modules[f"{self.__name__}.{name}"]
        return getattr(importlib.import_module(self.__name__), name)


@contextlib.contextmanager
def deferred(*modules: str) -> Iterator[None]:
    """Within this, importing one of `modules` gives a stand-in, unless the first is loaded already."""
    names = [] if modules[0] in sys.modules else [name for name in modules if name not in sys.modules]
    sys.modules.update({name: _StandIn(name) for name in names})
    try:
        yield
    finally:
        for name in names:
            del sys.modules[name]
