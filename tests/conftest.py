import shutil
from pathlib import Path

import pytest
from filelock import FileLock

import stylecam
from stylecam.media.files import cache_folder
from stylecam.models.vgg import KEPT, convolutions
from stylecam.style.sitter import find_sitter
from tests.pictures import portrait
from tests.tools.quick import THOROUGH, quick_tests

MEDIA = Path(__file__).parents[2] / "shared" / "media"


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the selection in tests/tools/quick.py")
    parser.addoption("--thorough", action="store_true", help="also run the longest, which that file lists")


def pytest_configure(config):
    if config.getoption("quick"):
        if config.args_source is config.ArgsSource.ARGS and not hasattr(config, "workerinput"):
            raise pytest.UsageError("--quick chooses the tests itself, and takes no paths")
        config.args = quick_tests()


def pytest_collection_modifyitems(config, items):
    """One that is asked for by its path runs in any case. The studio's long files go first, so cores end together."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/studio"))
    if not config.getoption("thorough") and all(Path(each).name == "tests" for each in config.args):
        longest = [item for item in items if item.nodeid.removeprefix("tests/").startswith(THOROUGH)]
        config.hook.pytest_deselected(items=longest)
        items[:] = [item for item in items if item not in longest]


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keeps the run out of the user's cache and paintings. Compiled kernels stay beside their source."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STYLECAM_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("STYLECAM_PAINTINGS", str(tmp_path_factory.mktemp("paintings")))
        yield


@pytest.fixture(scope="session")
def vgg(request, private_cache):
    """The folder of VGG-16's weights, which are fetched once for the checkout, and put in the run's cache."""
    folder = request.config.cache.mkdir("vgg")
    with FileLock(folder / "lock"), pytest.MonkeyPatch.context() as patch:
        patch.setenv("STYLECAM_CACHE", str(folder))
        try:
            convolutions.__wrapped__()
        except stylecam.StylecamError as error:
            pytest.skip(str(error))
    shutil.copy(folder / KEPT, cache_folder())
    return folder


@pytest.fixture
def museum(monkeypatch, tmp_path_factory):
    """A stand-in for the museum, and an empty collection."""
    from tests.style.stand_in_museum import Museum

    monkeypatch.setenv("STYLECAM_PAINTINGS", str(tmp_path_factory.mktemp("paintings") / "kept"))
    with Museum(monkeypatch) as museum:
        yield museum


@pytest.fixture(scope="session")
def media():
    """The folder of real footage and paintings, which is no part of the project."""
    if not MEDIA.is_dir():
        pytest.skip("../shared/media is absent")
    return MEDIA


@pytest.fixture(scope="session")
def starry():
    """A painting with nobody in it."""
    return stylecam.Style("starry-night")


@pytest.fixture(scope="session")
def tanguy():
    """A portrait."""
    return stylecam.Style("pere-tanguy")


@pytest.fixture(scope="session")
def sitter():
    """The person in `portrait()`."""
    return find_sitter(portrait())
