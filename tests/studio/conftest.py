import shutil
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect, sync_playwright

from stylecam.realtime.governor import Governor
from tests.media.stand_ins import Hardware
from tests.realtime.fakes import FakePerception
from tests.studio.running import PATIENCE, Renderers, Running

OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync"
)


@pytest.fixture
def hardware(monkeypatch, tmp_path):
    """A machine with no camera until one is added."""
    return Hardware(monkeypatch, tmp_path / "dev")


@pytest.fixture
def renderers(monkeypatch):
    """An engine that costs nothing, and whose every pixel can be predicted."""
    renderers = Renderers()
    monkeypatch.setattr("stylecam.studio.stage.renderers_for", renderers)
    monkeypatch.setattr("stylecam.realtime.session.live_perception", FakePerception)
    monkeypatch.setattr("stylecam.studio.stage.load_kernels", lambda *arguments, **options: None)
    monkeypatch.setattr("stylecam.studio.sitting._head_in", lambda frame: None)
    return renderers


@pytest.fixture
def start(hardware, tmp_path, monkeypatch):
    """Starts a studio, always on the same folder. What it paints and says does not depend on the machine's load."""
    monkeypatch.setattr(Governor, "note", lambda governor, *frame: None)
    with ExitStack() as started:
        yield lambda **options: started.enter_context(closing(Running(tmp_path / "studio", **options)))


@pytest.fixture
def running(renderers, hardware, start):
    """A studio with a camera and the predictable engine."""
    hardware.add_linux_camera(0)
    return start()


@pytest.fixture(scope="module")
def flags():
    """Chromium's, beyond the usual ones."""
    return []


@pytest.fixture(scope="module")
def browser(flags):
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=1000 * PATIENCE)
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path, args=OFFLINE.split() + flags)) as browser,
    ):
        yield browser


@pytest.fixture
def page(browser):
    """A script error on it, or a request to anywhere but this machine, fails the test."""
    faults = []
    with closing(browser.new_context(viewport={"width": 1000, "height": 700}, reduced_motion="reduce")) as context:
        context.set_default_timeout(1000 * PATIENCE)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on(
            "request", lambda sent: "127.0.0.1" in sent.url or "localhost" in sent.url or faults.append(sent.url)
        )
        yield context.new_page()
    assert faults == []
