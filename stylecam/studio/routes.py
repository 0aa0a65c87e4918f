"""The studio's addresses. Only `/picture/KEY` is public; the rest are between this file and the page's scripts."""

from __future__ import annotations

import inspect
import json
import mimetypes
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket

from stylecam.errors import StylecamError
from stylecam.studio import editor, previews
from stylecam.studio.folder import without_folders
from stylecam.studio.sockets import borrow_camera, send_frames, send_state
from stylecam.studio.studio import Studio
from stylecam.studio.uploads import receive_file

LIMITS = {"paintings": 100 * 10**6, "jobs": 4 * 10**9}  # bytes in one upload: of a picture, and of a video
_MOST_JSON = 10**6  # the editor's largest mask is 137 kB
_PROBE = 10**6  # bytes by which a page times its link
_PAGE = Path(__file__).parent / "page"
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def make_app(studio: Studio) -> Starlette:
    """It checks no key, so it must be served behind a `Guard`."""
    for ending, kind in _TYPES.items():  # Windows takes these from its registry, where they are often wrong
        mimetypes.add_type(kind, ending)
    feed = studio.outputs.feed

    async def picture(socket: WebSocket) -> None:
        key = socket.path_params["key"]
        await send_frames(socket, feed, originals=False, allowed=lambda: key == studio.preferences.picture_key)

    async def frames(socket: WebSocket) -> None:
        await send_frames(socket, feed, originals=True, allowed=lambda: True)

    async def state(socket: WebSocket) -> None:
        await send_state(socket, studio)

    async def camera(socket: WebSocket) -> None:
        await borrow_camera(socket, studio.sources.browser)

    page = [
        Route("/", lambda request: FileResponse(_PAGE / "studio.html")),
        WebSocketRoute("/frames", frames),
        WebSocketRoute("/state", state),
        WebSocketRoute("/camera", camera),
        *_live_routes(studio),
        *_painting_routes(studio),
        *_museum_routes(studio),
        *_own_paint_routes(studio),
        *_album_routes(studio),
    ]
    return Starlette(
        routes=[
            Route("/picture/{key}", lambda request: FileResponse(_PAGE / "picture.html")),
            WebSocketRoute("/picture/{key}", picture),
            Mount("/studio/{key}", routes=page),
            Mount("/page", StaticFiles(directory=_PAGE)),
        ],
        exception_handlers={
            StylecamError: lambda request, error: PlainTextResponse(
                without_folders(str(error), studio.folder.paintings), 400
            ),
            ClientDisconnect: lambda request, error: Response(status_code=400),  # an upload was cancelled
        },
    )


def _live_routes(studio: Studio) -> list[BaseRoute]:
    outputs = studio.outputs
    return [
        _action("GET /limits", lambda: LIMITS),
        _action("GET /probe", lambda: Response(os.urandom(_PROBE))),  # random, since a tunnel may compress
        _action("PATCH /look", lambda body: {"revision": studio.change(body)}),
        _upload("/background", "paintings", studio, studio.use_background, keep=False),
        _action("POST /refresh", studio.refresh),
        _action("POST /retry", studio.stage.try_again),
        _action("POST /snapshot", studio.snapshot),
        _action("PUT /recording", lambda: outputs.start_recording(sound=studio.preferences.sound)),
        _action("DELETE /recording", outputs.session.stop_recording),
        _action("PUT /virtual-camera", outputs.start_virtual_camera),
        _action("DELETE /virtual-camera", outputs.session.stop_virtual_camera),
        _action("DELETE /picture-key", studio.renew_picture_key),
    ]


def _painting_routes(studio: Studio) -> list[BaseRoute]:
    def path(name: str) -> Path:
        return studio.gallery.find(name).path

    return [
        _upload("/paintings", "paintings", studio, studio.add_painting, keep=False),
        _action("DELETE /paintings/{name}", studio.remove_painting),
        _action("GET /paintings/{name}/thumbnail", lambda name: _jpeg(previews.thumbnail(path(name)))),
        _action("POST /sitting", studio.take_sitting),
        _action("GET /paintings/{name}/sitter", lambda name: _jpeg(studio.sitter_in(name))),
        _action("GET /paintings/{name}/picture", lambda name: _jpeg(previews.large_preview(path(name)))),
        _action("GET /paintings/{name}/corrections", lambda name: editor.saved_corrections(path(name))),
        _action("PUT /paintings/{name}/corrections", lambda name, body: studio.correct_painting(name, body)),
        _action("POST /paintings/{name}/findings", lambda name, body: editor.findings(path(name), body)),
    ]


def _museum_routes(studio: Studio) -> list[BaseRoute]:
    return [
        _action("POST /museum/search", lambda body: studio.finder.search(body)),
        _action("GET /museum/{number:int}/preview", lambda number: _jpeg(studio.finder.preview(number))),
        _action("POST /museum/{number:int}", studio.add_from_museum),
    ]


def _own_paint_routes(studio: Studio) -> list[BaseRoute]:
    over, keying = studio.over, studio.keying

    def frame(number: int) -> Response:
        name, image = keying.clip.frame(number)
        disposition = f"attachment; filename*=utf-8''{quote(name, errors='replace')}"
        return Response(previews.png_of(image), media_type="image/png", headers={"content-disposition": disposition})

    def add_key(file: Path, number: int) -> None:
        keying.clip.add_key(file, number)

    return [
        _action("PUT /painted-over", studio.paint_over),
        _action("DELETE /painted-over", over.stop),
        _action("GET /painted-over/photograph", lambda: FileResponse(over.photograph())),
        _upload("/painted-over", "paintings", studio, over.receive, keep=False),
        _upload("/clip", "jobs", studio, keying.open, keep=True),
        _action("GET /clip/frames/{number:int}", frame),
        _action("GET /clip/frames/{number:int}/preview", lambda number: _jpeg(keying.clip.preview(number))),
        _action("POST /clip/frames/{number:int}/draft", lambda number: keying.drafts.order(number)),
        _action("GET /clip/frames/{number:int}/draft", lambda number: _jpeg(keying.drafts.picture(number))),
        _action("POST /clip/rivals", lambda body: keying.clip.rivals(body.get("names"))),
        _upload("/clip/keys/{number:int}", "paintings", studio, add_key, keep=False),
        _action("GET /clip/keys/{number:int}", lambda number: _jpeg(previews.large_preview(keying.clip.key(number)))),
        _action("DELETE /clip/keys/{number:int}", lambda number: keying.clip.remove_key(number)),
        _action("POST /clip/job", keying.paint),
    ]


def _album_routes(studio: Studio) -> list[BaseRoute]:
    album = studio.album
    return [
        _upload("/jobs", "jobs", studio, studio.paint_file, keep=True),
        _action("DELETE /jobs/{number:int}", studio.jobs.cancel),
        _action("GET /album/{name}", lambda name: FileResponse(album.find(name))),
        _action("GET /album/{name}/thumbnail", lambda name: _jpeg(previews.thumbnail(album.find(name)))),
        _action("POST /album/{name}/finely", studio.finely.paint),
        _action("DELETE /album/{name}", studio.remove_from_album),
    ]


def _action(line: str, act: Callable[..., Any]) -> Route:
    """`act` runs on a thread, with the path's parameters and, if it has an argument `body`, the request's JSON."""
    method, path = line.split()
    takes_body = "body" in inspect.signature(act).parameters

    async def endpoint(request: Request) -> Response:
        arguments = _parameters(request)
        if takes_body:
            arguments["body"] = _json_object(await request.body())
        answer = await run_in_threadpool(act, **arguments)
        return answer if isinstance(answer, Response) else JSONResponse(answer)

    return Route(path, endpoint, methods=[method], max_body_size=_MOST_JSON)


def _upload(path: str, kind: str, studio: Studio, use: Callable[..., None], *, keep: bool) -> Route:
    """`use` is given the file, and the path's parameters."""

    async def endpoint(request: Request) -> Response:
        await receive_file(request, studio.folder, partial(use, **_parameters(request)), keep=keep)
        return JSONResponse(None)

    return Route(path, endpoint, methods=["POST"], max_body_size=LIMITS[kind])


def _parameters(request: Request) -> dict[str, Any]:
    return {name: value for name, value in request.path_params.items() if name != "key"}


def _json_object(content: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(body := json.loads(content), dict):
            return body
    raise StylecamError("the request must hold a JSON object")


def _jpeg(content: bytes) -> Response:
    return Response(content, media_type="image/jpeg")
