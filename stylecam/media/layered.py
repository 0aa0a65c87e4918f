"""Krita's and OpenRaster's files. Each is an archive that holds its layers merged, as a PNG."""

from __future__ import annotations

import io
import zipfile
from typing import BinaryIO

ENDINGS = frozenset({".kra", ".ora"})  # not among a folder's pictures, where each often lies beside its export
_MERGED = "mergedimage.png"
_MOST_BYTES = 10**9


def merged_picture(file: BinaryIO) -> BinaryIO:
    """`file` itself if it is of another kind. Either is at its start."""
    if file.read(4) == b"PK\3\4":
        with zipfile.ZipFile(file) as archive:
            if _MERGED in archive.namelist() and archive.getinfo(_MERGED).file_size <= _MOST_BYTES:
                return io.BytesIO(archive.read(_MERGED))
    file.seek(0)
    return file
