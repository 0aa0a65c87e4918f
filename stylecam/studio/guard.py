"""Who may reach the studio. Any site open in the same browser can send it requests, so each is checked here."""

from __future__ import annotations

import secrets
from collections.abc import Callable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from stylecam.studio.preferences import new_key

_HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",  # addresses hold the keys
    "x-content-type-options": "nosniff",
}
_NO_KEY = "This address is not the running studio's. Open the one that `stylecam studio` printed."


class AccessKeys:
    """Keys are parts of addresses. A cookie would not do: browsers send it to every port of this machine."""

    def __init__(self, picture: Callable[[], str]) -> None:
        self.control = new_key()  # for this run: the page, with all that it can see and do
        self.picture = picture  # kept from run to run: the painted picture, and nothing else
        # A browser's command line is open to the machine's other users, so it gets a key that works once.
        self.invitation: str | None = new_key()


class Guard:
    """Middleware. Only the page's own code and styles, which hold nothing of the user's, need no key."""

    def __init__(self, app: ASGIApp, keys: AccessKeys, port: int) -> None:
        self._app, self._keys = app, keys
        self._hosts = {name + ("" if port == 80 else f":{port}") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("cache-control", "no-store")
            await send(message)

        await self._answerer(scope)(scope, receive, send_guarded)

    def _answerer(self, scope: Scope) -> ASGIApp:
        if refusal := self._stranger(scope):
            return _refusing(scope, refusal)
        door, _, rest = scope["path"].removeprefix("/").partition("/")
        keys, key = self._keys, rest.partition("/")[0]
        if door == "open" and scope["type"] == "http" and _fits(key, keys.invitation):
            keys.invitation = None
            return RedirectResponse(f"/studio/{keys.control}/")
        if door == "page" or _fits(key, {"studio": keys.control, "picture": keys.picture()}.get(door)):
            return self._app
        return _refusing(scope, _NO_KEY)

    def _stranger(self, scope: Scope) -> str | None:
        """Why the request cannot be from the studio's own pages or from the user, whatever key it has."""
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self._hosts:  # another site's name, pointed at this machine
            return "The studio answers only to 127.0.0.1 and localhost."
        foreign = headers.get("origin", f"http://{host}") != f"http://{host}"
        # Pictures, videos and frames are fetched with no Origin. Following a link gives the linking site nothing.
        embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign or (embedded and headers.get("sec-fetch-dest") != "document"):
            return "The studio does not answer other sites."
        return None


def _fits(given: str, key: str | None) -> bool:
    return key is not None and secrets.compare_digest(given.encode(errors="replace"), key.encode())


def _refusing(scope: Scope, why: str) -> ASGIApp:
    return WebSocketClose() if scope["type"] == "websocket" else PlainTextResponse(why, 403)
