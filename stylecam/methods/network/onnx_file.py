"""Reading an ONNX file that may come from anybody."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import onnx
from google.protobuf.message import DecodeError, Message  # type: ignore[import-untyped]

from stylecam.errors import StylecamError
from stylecam.media.files import check_readable, reason

MOST_BYTES = 500 * 10**6
_REFUSED = {"Loop": "which need never end", "EPContext": "which loads other files"}


def read_model(path: Path) -> onnx.ModelProto:
    """It is whole in itself. ONNX Runtime would read any file that a tensor names, and a picture could show it."""
    check_readable(path)
    try:
        with path.open("rb") as file:
            content = b"" if (is_large := path.stat().st_size > MOST_BYTES) else file.read(MOST_BYTES)
        if is_large:
            raise StylecamError(f"{path}: is larger than the {MOST_BYTES // 10**6} MB that a network may be")
        model = onnx.ModelProto.FromString(content)
    except OSError as error:
        raise StylecamError(f"{path}: cannot be read: {reason(error)}") from None
    except DecodeError:
        model = onnx.ModelProto()
    if not model.graph.node:
        raise StylecamError(f"{path}: is damaged, or is not an ONNX model")
    for part in _parts_of(model):
        if isinstance(part, onnx.TensorProto) and (part.external_data or part.data_location):
            raise StylecamError(f"{path}: keeps weights in other files, which are never read; save it as one file")
        if isinstance(part, onnx.NodeProto) and part.op_type in _REFUSED:
            raise StylecamError(f"{path}: has the operator {part.op_type}, {_REFUSED[part.op_type]}")
    return model


def _parts_of(message: Message) -> Iterator[Message]:
    """At any depth: tensors also lie in attributes, branches and functions."""
    yield message
    for field in message.DESCRIPTOR.fields:
        if field.message_type:
            value = getattr(message, field.name)
            for each in [value] * message.HasField(field.name) if isinstance(value, Message) else value:
                yield from _parts_of(each)
