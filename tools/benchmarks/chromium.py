"""Headless Chromium with nothing listening in.

Playwright has every WebSocket message copied to itself, which for a live picture costs more than showing it.
"""

from __future__ import annotations

import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from websockets.sync.client import ClientConnection, connect

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-port=0"
)


class Tab:
    """Spoken to through the DevTools protocol."""

    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._numbers, self._address = socket, itertools.count(1), {}
        target = self.call("Target.createTarget", url="about:blank")
        self._address = self.call("Target.attachToTarget", flatten=True, **target)

    def call(self, method: str, **parameters: object) -> dict[str, Any]:
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": parameters, **self._address}))
        while (answer := json.loads(self._socket.recv())).get("id") != number:
            pass
        if fault := answer.get("error") or answer["result"].get("exceptionDetails"):
            sys.exit(f"{method}: {fault}")
        return answer["result"]

    def hide(self) -> None:
        """Behind a new tab."""
        self.call("Target.activateTarget", **self.call("Target.createTarget", url="about:blank"))

    def evaluate(self, script: str) -> Any:  # noqa: ANN401
        return self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)["result"].get(
            "value"
        )


@contextmanager
def open_tab(
    address: str, first: str, size: tuple[int, int], scale: float = 1, flags: Sequence[str] = ()
) -> Iterator[Tab]:
    """A browser of its own at `address`, which runs the script `first` before the page's."""
    program = shutil.which("chromium") or sys.exit("chromium is not on the path")
    flags = [*flags, *_FLAGS.split()] + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        subprocess.Popen([program, *flags, f"--user-data-dir={profile}"], stderr=subprocess.PIPE, text=True) as browser,
    ):
        try:
            endpoint = next(line.split()[-1] for line in browser.stderr if line.startswith("DevTools listening"))
            threading.Thread(target=browser.stderr.read, daemon=True).start()  # or its log would fill the pipe
            with connect(endpoint, proxy=None, max_size=None, ping_interval=None, open_timeout=None) as socket:
                tab = Tab(socket)
                screen = {"width": size[0], "height": size[1], "deviceScaleFactor": scale, "mobile": False}
                tab.call("Emulation.setDeviceMetricsOverride", **screen)
                tab.call("Page.enable")
                tab.call("Page.addScriptToEvaluateOnNewDocument", source=first)
                tab.call("Page.navigate", url=address)
                yield tab
        finally:
            browser.terminate()
