"""The system's own Firefox, by WebDriver BiDi. Playwright drives only its own build."""

import base64
import json
import re
import subprocess
from contextlib import ExitStack, contextmanager
from itertools import count

from websockets.sync.client import connect

from tests.realtime.fakes import wait_until
from tests.studio.running import PATIENCE

_PREFERENCES = {
    "media.navigator.streams.fake": True,
    "media.navigator.permission.disabled": True,
    "network.dns.disabled": True,  # so that it reaches nothing but the studio
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


@contextmanager
def firefox(program, profile):
    profile.mkdir()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
    with ExitStack() as resources:
        log = resources.enter_context((profile / "log").open("w"))
        process = resources.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
        resources.callback(process.terminate)
        address = wait_until(lambda: re.search(r"ws://[\d.:]+(?=\n)", (profile / "log").read_text()), PATIENCE)[0]
        yield Tab(resources.enter_context(connect(f"{address}/session", proxy=None, max_size=None)))


class Tab:
    """`faults` lists the errors of its scripts."""

    def __init__(self, socket):
        self._socket, self._numbers, self.faults = socket, count(), []
        self._ask("session.new", capabilities={})
        self._context = self._ask("browsingContext.create", type="tab")["context"]
        self._ask("session.subscribe", events=["log.entryAdded"], contexts=[self._context])

    def open(self, address):
        self._ask("browsingContext.navigate", context=self._context, url=address, wait="complete")

    def value(self, expression):
        answer = self._ask(
            "script.evaluate", expression=expression, target={"context": self._context}, awaitPromise=True
        )
        return answer["result"].get("value")

    def wait_for(self, expression):
        return wait_until(lambda: self.value(expression), PATIENCE)

    def click(self, selector):
        element = f"document.querySelector({json.dumps(selector)})"
        self.wait_for(f"!{element}.disabled")
        x, y = (
            self.value(f"(box => box.{at} + box.{size} / 2 | 0)({element}.getBoundingClientRect())")
            for at, size in (("x", "width"), ("y", "height"))
        )
        steps = [
            {"type": "pointerMove", "x": x, "y": y},
            *({"type": f"pointer{way}", "button": 0} for way in ("Down", "Up")),
        ]
        self._ask(
            "input.performActions",
            context=self._context,
            actions=[{"type": "pointer", "id": "mouse", "actions": steps}],
        )

    def screenshot(self):
        return base64.b64decode(self._ask("browsingContext.captureScreenshot", context=self._context)["data"])

    def _ask(self, method, **parameters):
        self._socket.send(json.dumps({"id": (number := next(self._numbers)), "method": method, "params": parameters}))
        while (answer := json.loads(self._socket.recv(PATIENCE))).get("id") != number:
            if answer["params"].get("type") == "javascript":
                self.faults.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]
