"""A network on the device that was asked for: on the GPU for as long as that lasts, and otherwise on the CPU."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from stylecam.arrays import Array
from stylecam.kernels import CPU, current, turn_down
from stylecam.kernels.cuda.card import first_line
from stylecam.models.runtime import check_cuda, is_short_of_memory, open_network, open_on_card
from stylecam.system.devices import requested


class PlacedNetwork:
    """It takes the device of the thread that makes it. Any thread may then run it, on NumPy arrays.

    `name` stands for it in messages. `for_card` is another form of the model, if one suits a GPU better.
    """

    def __init__(self, model: bytes, threads: int, name: str, *, for_card: bytes | None = None) -> None:
        self._model, self._threads, self._name, self._tell = model, threads, name, requested().tell
        self._card = None if current(None) is CPU else self._opened_on_card(for_card or model)
        if self._card is None:
            self._host  # noqa: B018 (a faulty model is reported now)

    @property
    def is_on_card(self) -> bool:
        return self._card is not None

    def run(self, inputs: Mapping[str, Array]) -> list[Array]:
        """All its outputs. Lack of memory is a `MemoryError`; other faults are ONNX Runtime's own."""
        if (card := self._card) is None:
            return self._run_on_host(inputs)
        try:
            return card.run(None, inputs)
        except Exception as error:  # ONNX Runtime's errors have no common base
            cause = _cause_of(error)
        outputs = self._run_on_host(inputs)  # if this fails too, the fault was not the card's
        if self._card is not None:
            self._card = None
            self._tell(f"{cause}; {self._name} goes on with the CPU")
        return outputs

    @cached_property
    def _host(self) -> Any:  # noqa: ANN401
        return open_network(self._model, self._threads, self._name)

    def _run_on_host(self, inputs: Mapping[str, Array]) -> list[Array]:
        try:
            return self._host.run(None, inputs)
        except Exception as error:
            if is_short_of_memory(error):
                raise MemoryError from error
            raise

    def _opened_on_card(self, model: bytes) -> Any:  # noqa: ANN401
        try:
            check_cuda()
            return open_on_card(model, {})
        except Exception as error:
            objection = _cause_of(error)
        self._host  # noqa: B018 (a faulty model is not the card's fault)
        turn_down(f"for {self._name}, {objection}")
        return None


def _cause_of(error: Exception) -> str:
    return "the GPU is out of memory" if is_short_of_memory(error) else f"the GPU failed: {first_line(error)}"
