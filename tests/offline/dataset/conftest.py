import shutil
from concurrent.futures import Future

import cv2
import pytest

from stylecam import stylize_dataset
from stylecam.offline.dataset.worker import Worker
from tests.offline.dataset.folders import SMALL, untidy_folder


@pytest.fixture(scope="session")
def photos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("photos")
    untidy_folder(folder)
    return folder


@pytest.fixture(scope="session")
def reference(photos, tanguy, tmp_path_factory):
    """The dataset of `photos`, from an unbroken run on real workers."""
    folder = tmp_path_factory.mktemp("reference") / "dataset"
    stylize_dataset(photos, folder, tanguy, workers=2, **SMALL)
    return folder


@pytest.fixture
def copies(photos, reference, tmp_path):
    """`photos` and `reference`, to be changed."""
    return shutil.copytree(photos, tmp_path / "photos"), shutil.copytree(reference, tmp_path / "dataset")


@pytest.fixture
def given(monkeypatch):
    """Workers take seconds to start, so this process does their work. The list gets each item that it is given."""
    items, threads = [], cv2.getNumThreads()

    class InlinePool:
        def __init__(self, recipe, device, workers):
            self._worker = Worker(recipe, device)

        def workers(self):
            return 1

        def submit(self, task):
            items.extend(task.items)
            future = Future()
            future.set_result(self._worker.run(task))
            return future

        def outcome(self, future):
            return future.result()

        def close(self):
            cv2.setNumThreads(threads)

    monkeypatch.setattr("stylecam.offline.dataset.job.LocalPool", InlinePool)
    return items
