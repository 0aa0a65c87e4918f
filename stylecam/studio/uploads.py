"""Receiving a file from the page."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from stylecam.errors import StylecamError
from stylecam.media.files import write_errors
from stylecam.studio.folder import Folder, safe_name, without_folders


async def receive_file(request: Request, folder: Folder, use: Callable[[Path], None], *, keep: bool) -> None:
    """Write the body, piece by piece, under the query's `name` into a scratch folder, and hand it to `use`.

    The scratch folder is then deleted, unless `use` succeeded and is to `keep` it.
    """
    scratch, kept = folder.scratch(), False
    path = scratch / safe_name(request.query_params.get("name", ""))
    try:
        with write_errors(path), path.open("wb") as file:
            async for piece in request.stream():
                await run_in_threadpool(file.write, piece)
        await run_in_threadpool(use, path)
        kept = keep
    except StylecamError as error:
        raise StylecamError(without_folders(str(error), scratch, folder.paintings)) from None
    finally:
        if not kept:
            shutil.rmtree(scratch, ignore_errors=True)
