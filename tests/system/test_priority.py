import os
import sys
import threading

import pytest

from stylecam.system.priority import background_worker


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a priority for each thread")
def test_a_background_worker_gives_way_and_its_caller_does_not():
    def niceness():
        return os.getpriority(os.PRIO_PROCESS, threading.get_native_id())

    before = niceness()
    with background_worker("test") as worker:
        assert worker.submit(niceness).result() == min(19, before + 7)
    assert niceness() == before
