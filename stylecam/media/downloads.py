"""Fetching one thing over HTTP, within limits on size, time and hosts."""

from __future__ import annotations

import http.client
import re
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from http.client import HTTPResponse
from typing import Any
from urllib.parse import quote, urlsplit

from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.system.waiting import within

_AGENT = "stylecam (a tool that paints in the style of a picture)"  # some servers refuse Python's own
_SILENCE = 15.0  # seconds
_PIECE = 1 << 16  # bytes


class StatusError(StylecamError):
    def __init__(self, who: str, status: int) -> None:
        super().__init__(f"{who}: answered with error {status} {http.client.responses.get(status, '')}".strip())
        self.status = status


def is_address(text: str) -> bool:
    return re.match(r"\s*https?://", text, re.IGNORECASE) is not None


def download(
    address: str,
    who: str,
    *,
    most_bytes: int,
    seconds: float,
    allowed: Callable[[str], bool] = is_address,
    span: range | None = None,
    received: Callable[[int], None] = lambda count: None,
) -> bytes:
    """Errors begin with `who`. Every address, those of redirections too, must be `allowed`.

    With a `span`, only those bytes are asked for. `received` hears how many have come so far, on another thread.
    """
    deadline = time.monotonic() + seconds
    headers = {"User-Agent": _AGENT} | ({"Range": f"bytes={span[0]}-{span[-1]}"} if span else {})

    def fetched() -> bytes:
        with _opened(address, who, headers, allowed) as response:
            return _body(response, who, most_bytes, deadline, received)

    try:  # on a thread, since no socket's time-out bounds a name's lookup
        return within(seconds, fetched)
    except urllib.error.HTTPError as error:
        error.close()
        raise StatusError(who, error.code) from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise StylecamError(f"{who}: {_trouble(error)}") from None


def _opened(address: str, who: str, headers: dict[str, str], allowed: Callable[[str], bool]) -> HTTPResponse:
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
    return urllib.request.build_opener(Redirections).open(request, timeout=_SILENCE)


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
