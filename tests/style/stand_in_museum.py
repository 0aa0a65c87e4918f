"""A server on this machine that answers as the Cleveland Museum of Art's API is documented to."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import cv2

from stylecam.style import museum
from tests.pictures import terrain

API = "/api/artworks/"


def jpeg(width, height, seed=0):
    return cv2.imencode(".jpg", terrain(width, height, seed))[1].tobytes()


class Site:
    """`answers` has bytes for a path, or a function that is given the request's handler. `asked` lists the requests."""

    def __init__(self, secure=None):
        self.answers, self.asked, site = {}, [], self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                address = urlsplit(self.path)
                self.query = dict(parse_qsl(address.query))
                site.asked.append((unquote(address.path), self.query))
                answer = site.answers.get(unquote(address.path), lambda handler: handler.reply(b"{}", 404))
                with suppress(ConnectionError):
                    answer(self) if callable(answer) else self.reply(answer)

            def reply(self, content, status=200, **headers):
                self.send_response(status)
                for name, value in ({"Content_Length": len(content)} | headers).items():
                    if value is not None:
                        self.send_header(name.replace("_", "-"), str(value))
                self.end_headers()
                self.wfile.write(content)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if secure:
            self._server.socket = secure.wrap_socket(self._server.socket, server_side=True)
        self.origin = f"http{'s' * bool(secure)}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._server.shutdown()
        self._server.server_close()


class Museum(Site):
    def __init__(self, monkeypatch):
        super().__init__()
        monkeypatch.setattr(museum, "API", self.origin + API)
        monkeypatch.setattr(museum, "ORIGINS", (self.origin,))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        self.records, self.answers[API] = [], self._search

    def add(self, number, title, picture=None, **fields):
        images = {size: {"url": f"{self.origin}/{number}_{size}.jpg", "width": "900"} for size in ("web", "print")}
        record = {
            "id": number,
            "title": title,
            "type": "Painting",
            "creation_date": "c. 1889",
            "creators": [{"description": "Vincent van Gogh (Dutch, 1853\u20131890)", "role": "artist"}],
            "culture": ["Netherlands"],
            "creditline": "Gift of the Hanna Fund",
            "share_license_status": "CC0",
            "images": images,
        } | fields
        self.records.append(record)
        self.answers[f"{API}{number}"] = json.dumps({"data": record}).encode()
        self.answers[f"/{number}_web.jpg"] = picture or jpeg(90, 60, len(self.records))
        self.answers[f"/{number}_print.jpg"] = picture or jpeg(240, 160, len(self.records))

    def _search(self, handler):
        words, kind = handler.query.get("q", "").lower(), handler.query.get("type")
        found = [each for each in self.records if words in str(each).lower() and kind in (None, each["type"])]
        page = found[int(handler.query["skip"]) :][: int(handler.query["limit"])]
        handler.reply(json.dumps({"info": {"total": len(found), "parameters": handler.query}, "data": page}).encode())
