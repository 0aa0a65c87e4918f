"""Fetching one thing over HTTP, within limits on size, time and hosts."""

from __future__ import annotations

import http.client
import os
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPResponse
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from stylecam.errors import StylecamError
from stylecam.media.files import is_address, reason
from stylecam.system.waiting import within

_CONTACT = "STYLECAM_CONTACT"
_LONGEST_PAUSE, _MOST_PAUSES = 10, 2  # seconds that a busy server may ask for, and how often
_SILENCE = 15.0  # seconds
_PIECE = 1 << 16  # bytes


class StatusError(StylecamError):
    def __init__(self, who: str, status: int) -> None:
        text = f"{who}: answered with error {status} {http.client.responses.get(status, '')}".strip()
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            advice = f"; some sites allow more if {_CONTACT} is set to your e-mail address"
            text += ". Try again later" + advice * (not os.environ.get(_CONTACT))
        super().__init__(text)
        self.status = status


class Download(NamedTuple):
    content: bytes
    tag: str  # the server's name for this version, if it gave one


def download(
    address: str,
    who: str,
    *,
    most_bytes: int,
    seconds: float,
    allowed: Callable[[str], bool] = is_address,
    span: range | None = None,
    received: Callable[[int], None] = lambda count: None,
    unless_tag: str = "",
) -> Download:
    """Errors begin with `who`. Every address, those of redirections too, must be `allowed`.

    With a `span`, only those bytes are asked for. `received` hears how many have come so far, on another thread.
    If the version is still that of `unless_tag`, the `StatusError` is 304.
    """
    deadline = time.monotonic() + seconds
    headers = {"User-Agent": _agent()} | ({"Range": f"bytes={span[0]}-{span[-1]}"} if span else {})
    headers |= {"If-None-Match": unless_tag} if unless_tag else {}

    def fetched() -> Download:
        with _patiently(lambda: _opened(address, who, headers, allowed), deadline) as response:
            return Download(_body(response, who, most_bytes, deadline, received), response.headers.get("ETag", ""))

    try:  # on a thread, since no socket's time-out bounds a name's lookup
        return within(seconds, fetched)
    except urllib.error.HTTPError as error:
        error.close()
        raise StatusError(who, error.code) from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise StylecamError(f"{who}: {_trouble(error)}") from None


def _agent() -> str:
    """In the form that Wikimedia's policy asks for: a name and version, and whom to contact."""
    from importlib.metadata import version

    contact = quote(os.environ.get(_CONTACT, "").strip(), safe="@:/+;=?&%# ", errors="replace")
    return f"stylecam/{version('stylecam')} ({contact or 'a tool that paints in the style of a picture'})"


def _patiently(ask: Callable[[], HTTPResponse], deadline: float) -> HTTPResponse:
    """Ask again if the server names a short time to wait."""
    for _ in range(_MOST_PAUSES):
        try:
            return ask()
        except urllib.error.HTTPError as error:
            pause = error.headers.get("Retry-After", "")
            if not pause.isdecimal() or int(pause) > min(_LONGEST_PAUSE, deadline - time.monotonic()):
                raise
            error.close()
            time.sleep(int(pause))
    return ask()


def _opened(address: str, who: str, headers: dict[str, str], allowed: Callable[[str], bool]) -> HTTPResponse:
    import truststore

    def checked(address: str) -> str:
        if not (is_address(address) and allowed(address)):
            raise StylecamError(f"{who}: points to another site, which was not asked")
        return address

    class Redirections(urllib.request.HTTPRedirectHandler):
        def redirect_request(self, *given: Any) -> urllib.request.Request | None:  # noqa: ANN401
            checked(given[-1])
            given[1].close()  # or its body would be read, whatever its length
            return super().redirect_request(*given)

    request = urllib.request.Request(checked(_encoded(address)), headers=headers)
    # The system's own roots, since python.org's Python for macOS comes with none.
    secure = urllib.request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    return urllib.request.build_opener(Redirections, secure).open(request, timeout=_SILENCE)


def _body(response: HTTPResponse, who: str, most_bytes: int, deadline: float, received: Callable[[int], None]) -> bytes:
    too_large = StylecamError(f"{who}: sent more than the limit of {most_bytes / 1e6:g} MB")
    if (response.length or 0) > most_bytes:
        raise too_large
    content = bytearray()
    while piece := response.read1(_PIECE):
        content += piece
        if len(content) > most_bytes:
            raise too_large
        if time.monotonic() > deadline:
            raise TimeoutError
        received(len(content))
    if response.length:
        raise http.client.IncompleteRead(b"")
    return bytes(content)


def _encoded(address: str) -> str:
    """As a browser's address bar takes it: with spaces and any alphabet."""
    parts = urlsplit(address.strip())
    path, query = (quote(each, safe="%/:=&?~+!$,;'@()*[]") for each in (parts.path, parts.query))
    return parts._replace(path=path, query=query, fragment="").geturl()


def _trouble(error: Exception) -> str:
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(cause, TimeoutError):
        return "took too long to answer"
    if isinstance(cause, ssl.SSLCertVerificationError):
        return f"its certificate cannot be trusted: {cause.verify_message}"
    if isinstance(cause, ValueError | http.client.InvalidURL | str):
        return "is not a valid address"
    if isinstance(cause, http.client.HTTPException):
        return "its answer was cut short, or damaged"
    return f"cannot be reached ({reason(cause)}). Check that you are online"  # type: ignore[arg-type]
