"""A network on the device that was asked for: on the GPU for as long as that lasts, and otherwise on the CPU."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from functools import cached_property
from typing import Any, TypeVar

from stylecam.arrays import Array
from stylecam.kernels import CPU, current, turn_down
from stylecam.kernels.cuda.card import first_line
from stylecam.models.runtime import check_cuda, is_short_of_memory, onnx_runtime, open_network, open_on_card
from stylecam.system.devices import requested

Arrays = Mapping[str, Array]
T = TypeVar("T")
_SMALL_SAVING = 0.01  # a quarter of what a learned look takes on two cores


class PlacedNetwork:
    """It takes the device of the thread that makes it. Any thread may then run it, on NumPy arrays.

    `name` stands for it in messages. `for_card` is another form of the model, if one suits a GPU better. A GPU
    `saves` it so many seconds for each megapixel that is painted.
    """

    def __init__(
        self, model: bytes, threads: int, name: str, *, for_card: bytes | None = None, saves: float = _SMALL_SAVING
    ) -> None:
        self._model, self._threads, self._name, self._tell = model, threads, name, requested().tell
        self._card = None if current(None, saves=saves) is CPU else self._opened_on_card(for_card or model)
        if self._card is None:
            self._host  # noqa: B018 (a faulty model is reported now)

    @property
    def is_on_card(self) -> bool:
        return self._card is not None

    def run(self, inputs: Mapping[str, Array], *, releasing: bool = False) -> list[Array]:
        """All its outputs. Lack of memory is a `MemoryError`; other faults are ONNX Runtime's own.

        If `releasing`, the CPU's pool then gives back what is idle, since its pieces would not suit a larger picture.
        """
        options = onnx_runtime().RunOptions()
        options.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")
        return self._attempt(
            lambda session, on: session.run(None, inputs, options if releasing and on == "cpu" else None)
        )

    def iterate(self, fixed: Arrays, state: Arrays, steps: Sequence[Arrays], stepped: Callable[[], None]) -> Arrays:
        """Run it once with each of `steps`. Its outputs are the next `state`, in order, and stay on the device."""

        def loop(session: Any, device: str) -> Arrays:  # noqa: ANN401
            binding = session.io_binding()
            for name, array in (*fixed.items(), *state.items()):
                binding.bind_cpu_input(name, array)
            for step in steps:
                for name, array in step.items():
                    binding.bind_cpu_input(name, array)
                for output in session.get_outputs():  # anew, or it would write over what it reads
                    binding.bind_output(output.name, device)
                session.run_with_iobinding(binding)
                for name, value in zip(state, binding.get_outputs(), strict=True):
                    binding.bind_ortvalue_input(name, value)
                stepped()
            return dict(zip(state, binding.copy_outputs_to_cpu(), strict=True))

        return self._attempt(loop)

    def _attempt(self, job: Callable[[Any, str], T]) -> T:
        """`job` is given a session, and ONNX Runtime's name for its device."""
        if (card := self._card) is None:
            return self._on_host(job)
        try:
            return job(card, "cuda")
        except CancelledError:
            raise
        except Exception as error:  # ONNX Runtime's errors have no common base
            cause = _cause_of(error)
        result = self._on_host(job)  # if this fails too, the fault was not the card's
        if self._card is not None:
            self._card = None
            self._tell(f"{cause}; {self._name} goes on with the CPU")
        return result

    @cached_property
    def _host(self) -> Any:  # noqa: ANN401
        return open_network(self._model, self._threads, self._name)

    def _on_host(self, job: Callable[[Any, str], T]) -> T:
        try:
            return job(self._host, "cpu")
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
