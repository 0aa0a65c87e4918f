import runpy
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib import import_module
from types import ModuleType
from unittest.mock import Mock

import numpy as np
import psutil
import pytest

from stylecam.errors import StylecamError
from stylecam.kernels import propagate, thread_count, warm_up
from stylecam.kernels.cpu import launch
from stylecam.kernels.cpu.compiler import TakenError
from stylecam.system.progress import reporting_to
from tests.realtime.fakes import wait_until

PLENTY = 10**9
COUNTING = """
from stylecam.kernels.cpu.launch import kernel

@kernel("i8[::1]")
def count(first, step, out):
    for i in range(first, len(out), step):
        if out[i] < 0:
            raise ValueError("a bad row")
        out[i] += i
"""


@pytest.fixture(autouse=True)
def own_kernels(monkeypatch):
    monkeypatch.setattr(launch, "_kernels", [])
    monkeypatch.setenv("STYLECAM_THREADS", "4")


@pytest.fixture
def declare(tmp_path, monkeypatch):
    """Declares the same small kernel afresh, as a new process would, with a disk cache of its own."""
    (tmp_path / "counting.py").write_text(COUNTING)
    monkeypatch.setitem(sys.modules, "counting", ModuleType("counting"))
    return lambda: runpy.run_path(str(tmp_path / "counting.py"), run_name="counting")["count"]


def uncompiled(function):
    kernel = launch.Kernel(function, "")
    kernel.load = lambda: function
    return kernel


def compiles():
    notices = []
    warm_up(lambda: notices.append("compiling"))
    return notices


@pytest.mark.parametrize(("work", "step"), [(0, 1), (199_999, 1), (200_000, 2), (PLENTY, 4)])
def test_work_is_split_only_as_far_as_it_repays_and_each_share_runs_once(work, step):
    shares = []
    uncompiled(lambda *share: shares.append(share))(work=work)
    assert sorted(shares) == [(first, step) for first in range(step)]


def test_the_shares_run_at_the_same_time():
    meeting, threads = threading.Barrier(4, timeout=30), set()
    uncompiled(lambda first, step: (meeting.wait(), threads.add(threading.current_thread())))(work=PLENTY)
    assert len(threads) == 4
    assert threading.current_thread() in threads


def test_the_caller_does_the_shares_that_no_thread_is_free_for(monkeypatch):
    release, threads = threading.Event(), []
    with ThreadPoolExecutor(1) as busy:
        monkeypatch.setattr(launch, "_pool", lambda: busy)
        busy.submit(release.wait, 30)
        uncompiled(lambda first, step: threads.append(threading.current_thread()))(work=PLENTY)
        release.set()
    assert threads == [threading.current_thread()] * 4


@pytest.mark.parametrize("failing", [0, 3])
def test_an_error_in_any_thread_reaches_the_caller(failing):
    meeting = threading.Barrier(4, timeout=30)

    def share(first, step):
        meeting.wait()
        if first == failing:
            raise ValueError(f"share {first}")

    with pytest.raises(ValueError, match=f"share {failing}"):
        uncompiled(share)(work=PLENTY)


def test_an_error_in_compiled_code_reaches_the_caller_and_the_kernel_works_on(declare):
    count, out = declare(), np.zeros(9, np.int64)
    with pytest.raises(ValueError, match="a bad row"):
        count(np.array([0, 0, -1, 0], np.int64), work=PLENTY)
    count(out, work=PLENTY)
    assert out.tolist() == list(range(9))


@pytest.mark.parametrize("shift", [np.zeros((4, 4, 2)), np.zeros((4, 8, 2), np.float32)[:, ::2]])
def test_an_array_of_another_type_or_layout_is_refused(shift):
    with pytest.raises(TypeError, match="No matching definition"):
        propagate.hang(shift, 0, 0, np.zeros((4, 4, 2), np.int32), work=PLENTY)


def test_two_threads_may_load_and_enter_a_kernel_at_once(declare):
    count, meeting = declare(), threading.Barrier(2, timeout=30)

    def use(out):
        meeting.wait()
        for _ in range(50):
            count(out, work=PLENTY)
        return out

    with ThreadPoolExecutor(2) as users:
        assert (np.array(list(users.map(use, np.zeros((2, 10_000), np.int64)))) == 50 * np.arange(10_000)).all()


def test_compiling_is_announced_once_and_not_when_the_disk_has_the_kernels(declare):
    declare()
    assert compiles() == ["compiling"]
    declare()
    assert compiles() == []


def test_a_change_to_any_kernel_source_is_compiled_anew(declare, monkeypatch):
    declare().load()
    monkeypatch.setattr(launch, "_sources_digest", lambda: "edited")
    declare()
    assert compiles() == ["compiling"]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cache_that_was_cut_short_is_made_again(declare, tmp_path, ending, kept):
    declare().load()
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    declare()(out := np.zeros(3, np.int64))
    assert out.tolist() == [0, 1, 2]
    declare()
    assert compiles() == []


def test_a_kernel_runs_with_nowhere_to_keep_its_cache():
    names, out = {}, np.zeros(3, np.int64)
    exec(COUNTING, names)  # without a file, Numba finds no place for it
    names["count"](out)
    assert out.tolist() == [0, 1, 2]


@pytest.mark.parametrize(("chosen", "cores", "count"), [("", 2, 2), ("", 64, 8), ("1", 64, 1), ("12", 2, 12)])
def test_the_thread_count_is_the_users_or_else_the_cores_up_to_eight(monkeypatch, chosen, cores, count):
    monkeypatch.setenv("STYLECAM_THREADS", chosen)
    monkeypatch.setattr("stylecam.system.cores._CORES", cores)
    assert thread_count() == count


@pytest.mark.parametrize("chosen", ["0", "-2", "1.5", "many", "²"])
def test_a_bad_thread_count_is_named(monkeypatch, chosen):
    monkeypatch.setenv("STYLECAM_THREADS", chosen)
    with pytest.raises(StylecamError, match=f"STYLECAM_THREADS must be a whole number above zero, not '{chosen}'"):
        thread_count()


def test_a_kernel_that_is_compiled_only_when_it_is_needed_is_announced_too(declare):
    listener = Mock()
    with reporting_to(listener):
        for _ in range(2):
            declare().load()
    assert listener.compiling.call_count == 1


def test_a_kernel_that_another_process_is_compiling_is_left_to_it(declare):
    with ExitStack() as elsewhere:
        declare()._cache.take_turn(elsewhere, wait=False)
        with pytest.raises(TakenError):
            declare().compile(cached=True, wait=False)
    declare().compile(cached=True, wait=False)
    assert declare().is_ready


def test_another_process_compiles_ahead_and_ends_with_the_block(tmp_path, monkeypatch):
    (tmp_path / "two_kernels.py").write_text(COUNTING + COUNTING.replace("def count", "def again"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("STYLECAM_THREADS", "2")
    import_module("two_kernels")
    kernels, before = launch.declared(), set(psutil.Process().children())
    del sys.modules["two_kernels"]
    with launch.compiling_ahead(kernels):
        wait_until(lambda: any(each.is_ready for each in kernels), 120)
    assert set(psutil.Process().children()) <= before
