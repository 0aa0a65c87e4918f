"""The two things that a page is sent as they change: frames, and the studio's state."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from stylecam.realtime.roles import Painted
from stylecam.studio.feed import Feed, message_of
from stylecam.studio.studio import Studio

_STATE_SECONDS = 0.08  # between looks at the state
_MOST_ASKED = 2  # frames on their way to one viewer: one being drawn, one being sent


async def send_frames(socket: WebSocket, feed: Feed, *, originals: bool, allowed: Callable[[], bool]) -> None:
    """Answer each message with the newest frame that this viewer has not had, for as long as it is `allowed`.

    The message "both" asks for the unpainted frame too, which only a viewer with `originals` gets.
    """
    asked: asyncio.Queue[bool] = asyncio.Queue(_MOST_ASKED)

    def hear(text: str | None) -> None:
        with suppress(asyncio.QueueFull):
            asked.put_nowait(originals and text == "both")

    async def answer() -> None:
        painted = None
        while True:
            with_original = await asked.get()
            painted = await _newer(feed, painted)
            if not allowed():
                return await socket.close()
            await socket.send_bytes(message_of(painted, with_original=with_original))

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


async def _newer(feed: Feed, seen: Painted | None) -> Painted:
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
    socket: WebSocket, answer: Callable[[], Coroutine[Any, Any, None]], hear: Callable[[str | None], None]
) -> None:
    """Run `answer` until the page goes. That is learnt only by listening, which `answer` may be too busy for."""

    async def listen() -> None:
        while (message := await socket.receive())["type"] != "websocket.disconnect":
            hear(message.get("text"))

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
