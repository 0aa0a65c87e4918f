"""Cameras and microphones for a machine that has none: FFmpeg's generators, paced by the clock."""

import os
from pathlib import Path
from types import SimpleNamespace

import av
import av.logging

from stylecam.media import devices, microphone

_REAL_OPEN, _REAL_LISTENER = av.open, microphone._Listener
_DRIVERS = ("v4l2", "avfoundation", "dshow", "alsa")

# The same bars as `footage.numbered`, 30 times a second, in a webcam's pixel format.
CAMERA = (
    "color=s=64x48:r=30,format=gray,geq='255*mod(floor(N/pow(2,floor(X/8))),2)',"
    "scale=out_range=tv,format=yuyv422,realtime"
)
MICROPHONE = "aevalsrc='0.8*sin(2*PI*1000*t)*gte(mod(t,1),0.5)*lt(mod(t,1),0.55)':s=44100:n=441,arealtime"


class Hardware:
    """Takes the place of the device drivers. `opened` lists each attempt as (driver, address, options)."""

    def __init__(self, monkeypatch, folder, system="linux"):
        self.opened, self.listeners = [], []
        self._folder = folder
        self._devices = {}
        self._listed = []
        folder.mkdir()
        monkeypatch.setattr(devices, "SYSTEM", system)
        monkeypatch.setattr(devices, "DEVICE_FOLDER", folder)
        monkeypatch.setattr(devices, "NAME_FOLDER", folder / "names")
        monkeypatch.setattr(av, "open", self._open)
        monkeypatch.setattr(microphone, "_Listener", self._listen)
        monkeypatch.setattr(av, "enumerate_input_devices", self._enumerate)

    def add_linux_camera(self, number, name="Webcam", **behaviour):
        node = self._folder / f"video{number}"
        node.touch()
        (self._folder / "names" / node.name).mkdir(parents=True, exist_ok=True)
        (self._folder / "names" / node.name / "name").write_text(name + "\n")
        self.add(str(node), **behaviour)
        return str(node)

    def list(self, name, description, medium):
        self._listed.append(SimpleNamespace(name=name, description=description, media_types=[medium]))

    def unplug(self, address):
        del self._devices[address]
        Path(address).unlink(missing_ok=True)

    def unlist(self):
        self._listed.clear()

    def add(self, address, graph=CAMERA, refuse=lambda options: 0):
        """`refuse` gives the errno with which a set of options fails, or 0."""
        self._devices[address] = graph, refuse

    def _enumerate(self, driver):
        if driver == "dshow" and {each.media_types[0] for each in self._listed} != {"video", "audio"}:
            raise av.error.OSError(5, "no device of one kind")
        return self._listed

    def _print_list(self):
        """In the pieces in which FFmpeg's dshow.c prints it."""
        for each in self._listed:
            pieces = f'"{each.description}"', f" ({each.media_types[0]}", ")", "\n"
            for piece in (*pieces, f'  Alternative name "{each.name}"\n'):
                av.logging.log(av.logging.INFO, "dshow", piece)
        raise av.ExitError(1414092869, "Immediate exit requested")

    def _listen(self, address, driver, modes):
        self.opened.append((driver, address, modes[0]))
        graph, _ = self._devices.get(address, ("no_such_source", None))
        self.listeners.append(_REAL_LISTENER(graph, "lavfi", [{"probesize": "32"}]))
        return self.listeners[-1]

    def _open(self, address, *arguments, format=None, **keywords):
        if format not in _DRIVERS:
            return _REAL_OPEN(address, *arguments, format=format, **keywords)
        options = keywords.get("container_options", {})
        if "list_devices" in options:
            self._print_list()
        self.opened.append((format, address, options))
        graph, refuse = self._devices.get(address, (None, lambda options: 5))
        if code := refuse(options):
            raise av.error.OSError(code, os.strerror(code), address)
        return _REAL_OPEN(graph, format="lavfi", container_options={"probesize": "32"})
