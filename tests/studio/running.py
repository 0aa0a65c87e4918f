"""A studio served from this process, and the means to look at it."""

import struct
import threading
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import cv2
import httpx
import numpy as np
from websockets.sync.client import connect

from stylecam.media.pixels import Box
from stylecam.studio.folder import Folder
from stylecam.studio.server import Server, listen
from stylecam.studio.sources import Sources
from stylecam.studio.studio import Studio
from tests.realtime.fakes import FakeRenderer

PATIENCE = 120  # seconds, for a loaded machine


class Running:
    """`http` makes requests as the page does. `said` is what the terminal would show."""

    def __init__(self, folder, source=None, port=0, **options):
        self.said = []
        with ExitStack() as resources:
            self.folder = resources.enter_context(closing(Folder(folder)))
            self.listener = resources.enter_context(listen(port))
            self.studio = Studio(
                self.folder, Sources(source and str(source), Box((192, 192))), self.said.append, **options
            )
            resources.callback(self.studio.close)
            self.server = Server(self.studio, self.listener)
            thread = threading.Thread(target=self.server.run)
            thread.start()
            resources.callback(thread.join)
            resources.callback(self.server.stop)
            self.address, self.port = self.server.address, urlsplit(self.server.address).port
            self.origin = f"http://127.0.0.1:{self.port}"
            self.http = resources.enter_context(httpx.Client(base_url=self.address, timeout=PATIENCE, trust_env=False))
            self.close = resources.pop_all().close

    @property
    def state(self):
        return self.studio.state()

    @property
    def picture_address(self):
        return f"{self.origin}/picture/{self.state['picture_key']}"

    def ask(self, method, path, **options):
        response = self.http.request(method, path, **options)
        assert response.status_code == 200, response.text
        return response

    def refusal(self, method, path, **options):
        response = self.http.request(method, path, **options)
        assert response.status_code == 400
        return response.text

    def change(self, **look):
        self.ask("PATCH", "look", json=look)

    def upload(self, kind, name, content):
        self.ask("POST", kind, params={"name": name}, content=content)

    @contextmanager
    def viewer(self, address=None, **options):
        address = address or self.address + "frames"
        with connect(address.replace("http", "ws", 1), proxy=None, open_timeout=PATIENCE, **options) as socket:
            yield Viewer(socket)


class Viewer:
    def __init__(self, socket):
        self.socket = socket

    def pictures(self, wanted):
        self.socket.send(wanted)
        message = self.socket.recv(PATIENCE)
        _, width, height = struct.unpack_from("<dII", message)
        return np.frombuffer(message, np.uint8, offset=16).reshape(-1, height, width, 4)[..., :3]

    def frame(self):
        return self.pictures("painted")[0]

    def red(self):
        return float(self.frame()[..., 0].mean())


class Renderers:
    """Stands for `renderers_for`. A renderer paints red, by `REDS` of its method; `made` lists each one's making."""

    REDS = (("auto", 200), ("quilt", 100))

    def __init__(self):
        self.made = []
        self.before = lambda number: None

    def __call__(self, method, *, deterministic):
        def renderer(style, settings):
            self.made.append((style.name, method.name, settings.stroke_size))
            return FakeRenderer(settings, dict(self.REDS).get(method.name, 30), lambda number: self.before(number))

        return renderer


def decoded(content):
    return cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_COLOR_RGB)


def png(image):
    return cv2.imencode(".png", image[..., ::-1])[1].tobytes()
