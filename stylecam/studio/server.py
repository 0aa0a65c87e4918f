"""Serving the studio, on this machine's loopback address only."""

from __future__ import annotations

import errno
import socket
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from stylecam.errors import StylecamError
from stylecam.media.files import reason

if TYPE_CHECKING:
    from stylecam.studio.studio import Studio

_HOST = "127.0.0.1"


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else reason(error)
        raise StylecamError(f"port {port}: {cause}; choose another with --port") from None


class Server:
    """`address` opens the page for as long as this run lasts, and `invitation` leads there once."""

    def __init__(self, studio: Studio, listener: socket.socket) -> None:
        import uvicorn  # these load the engine, which a taken port need not wait for

        from stylecam.media.page_messages import MOST_BYTES
        from stylecam.studio.guard import AccessKeys, Guard
        from stylecam.studio.routes import make_app

        keys, port = AccessKeys(lambda: studio.preferences.picture_key), listener.getsockname()[1]
        self.address = f"http://{_HOST}:{port}/studio/{keys.control}/"
        self.invitation = f"http://{_HOST}:{port}/open/{keys.invitation}"
        self._listener = listener
        config = uvicorn.Config(
            Guard(make_app(studio), keys, port),
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,  # addresses hold the keys
            proxy_headers=False,
            ws_max_size=MOST_BYTES,
            ws_max_queue=4,
            ws_per_message_deflate=False,  # it would cost more than painting
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until `stop`. On the main thread, uvicorn would take the signals over from the caller."""
        with ThreadPoolExecutor(1, "server") as thread:
            serving = thread.submit(self._server.run, [self._listener])
            while not serving.done():
                wait([serving], 0.2)  # on Windows, an endless wait is deaf to Ctrl-C
        serving.result()

    def stop(self) -> None:
        """Any thread or a signal handler may call this."""
        self._server.should_exit = True
