"""A page's lasting connections: for frames, for the studio's state, and for the camera that it lends.

A page is sent a frame only when it asks, and then the newest, so a slow or closed tab queues nothing. Frames go
uncompressed both ways, or as JPEG if the page finds its link slower than 320 Mbit/s. Of the browser's camera, at most
two frames are under way, and the newest wins.
"""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from stylecam.errors import StylecamError
from stylecam.media.page_messages import PixelLayout
from stylecam.realtime.roles import PaintedFrame
from stylecam.studio.browser_camera import BrowserCamera
from stylecam.studio.feed import Feed, message_of
from stylecam.studio.studio import Studio

_STATE_SECONDS = 0.08  # between looks at the state
_LONGEST_TEXT, _TOO_LARGE, _REFUSED = 1024, 1009, 1008  # letters, and two codes with which a socket is closed
_MOST_ASKED = 2  # frames on their way to one viewer: one being drawn, one being sent


async def send_frames(socket: WebSocket, feed: Feed, *, originals: bool, allowed: Callable[[], bool]) -> None:
    """Answer each message with the newest frame that this viewer has not had, for as long as it is `allowed`.

    The message "both" asks for the unpainted frame too, which only a viewer with `originals` gets.
    Either may go on " as JPEG".
    """
    asked: asyncio.Queue[str] = asyncio.Queue(_MOST_ASKED)

    def hear(text: str) -> None:
        with suppress(asyncio.QueueFull):
            asked.put_nowait(text)

    async def answer() -> None:
        painted = None
        while True:
            wanted, _, form = (await asked.get()).partition(" as ")
            painted = await _newer(feed, painted)
            if not allowed():
                return await socket.close()
            pack = partial(message_of, painted, with_original=originals and wanted == "both", as_jpeg=form == "JPEG")
            await socket.send_bytes(await run_in_threadpool(pack) if form else pack())

    await _converse(socket, answer, hear)


async def send_state(socket: WebSocket, studio: Studio) -> None:
    """Send the whole state, and then those of its entries that change."""

    async def answer() -> None:
        await run_in_threadpool(studio.refresh)
        sent: dict[str, Any] = {}
        unread = studio.messages.reader()
        while True:
            state = studio.state()
            news = {name: value for name, value in state.items() if name not in sent or sent[name] != value}
            if notices := unread():
                news["notices"] = notices
            if news:
                await socket.send_json(news)
            sent = state
            await asyncio.sleep(_STATE_SECONDS)

    await _converse(socket, answer, lambda text: None)


async def borrow_camera(socket: WebSocket, camera: BrowserCamera) -> None:
    """Send the tab its orders as they change, and "got" for each frame. A text from it names a failure."""

    async def answer() -> None:
        sent = None
        while True:
            if (order := camera.order_for(tab)) != sent:
                await socket.send_json(sent := order)
            await asyncio.sleep(_STATE_SECONDS)

    async def take(content: bytes) -> None:
        try:
            layout = camera.receive(tab, content)
        except StylecamError as error:
            await socket.close(_REFUSED, str(error))
            raise WebSocketDisconnect from None
        if layout is not PixelLayout.SOUND:
            await socket.send_text("got")

    with camera.offered() as tab:
        await _converse(socket, answer, lambda problem: camera.report(tab, problem), take)


async def _newer(feed: Feed, seen: PaintedFrame | None) -> PaintedFrame:
    loop, fresh = asyncio.get_running_loop(), asyncio.Event()

    def wake() -> None:
        with suppress(RuntimeError):  # the server has just stopped
            loop.call_soon_threadsafe(fresh.set)

    with feed.awaited(wake):
        while (painted := feed.latest) is None or painted is seen:
            await fresh.wait()
            fresh.clear()
    return painted


async def _converse(
    socket: WebSocket,
    answer: Callable[[], Coroutine[Any, Any, None]],
    hear: Callable[[str], None],
    take: Callable[[bytes], Awaitable[None]] | None = None,
) -> None:
    """Run `answer` until the page goes. That is learnt only by listening, which `answer` may be too busy for.

    Short texts go to `hear`. Nothing else is welcome, unless there is something to `take` bytes.
    """

    async def listen() -> None:
        while (message := await socket.receive())["type"] != "websocket.disconnect":
            if take and (content := message.get("bytes")) is not None:
                await take(content)
            elif len(message.get("text") or message.get("bytes") or "") > _LONGEST_TEXT:
                return await socket.close(_TOO_LARGE)
            else:
                hear(message.get("text") or "")

    await socket.accept()
    tasks = [asyncio.create_task(each()) for each in (listen, answer)]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in done:
            with suppress(WebSocketDisconnect):
                task.result()
    finally:
        for task in tasks:
            task.cancel()
