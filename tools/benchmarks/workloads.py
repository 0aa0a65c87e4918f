"""What `checkouts.py` times: a small and a large set of inputs, and each command and API call on them."""

from __future__ import annotations

import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import av
import numpy as np
import PIL.Image
import PIL.ImageOps
from measuring import ROOT, STYLECAM

from stylecam.arrays import Size
from stylecam.methods.table import METHODS
from stylecam.style.builtin import SAMPLE

FPS = 30
STATS = "stats.json"
_BRIEF = 3  # frames or faces, of a run that only fills the caches
_GRAIN = 3  # levels, or an enlarged photograph would be quicker to decode than a real one
_LOOK = ROOT / "tests/methods/network/format1/look.onnx"


@dataclass(frozen=True)
class Scale:
    photograph: Size
    frame: Size
    keyed: Size  # of the frames between keyframes
    texture: str
    live: int  # frames
    video: int
    between: int
    faces: int
    footage: str  # in the shared media


SCALES = {
    "small": Scale((640, 480), (640, 480), (480, 270), "256x256", 150, 45, 30, 6, "clips/profile_shelves.mp4"),
    "large": Scale((4000, 3000), (1280, 720), (960, 540), "1024x1024", 450, 150, 100, 51, "clips/dim_long_hair.mp4"),
}


@dataclass(frozen=True)
class Inputs:
    """Each is made when it is first asked for, from the shared `media` or else from the built-in sample."""

    scale: Scale
    folder: Path
    style: str
    media: Path | None = None
    footage: Path | None = None  # in place of the scale's
    brief: bool = False

    def count(self, usual: int) -> int:
        return _BRIEF if self.brief else usual

    def photograph(self) -> Path:
        def make(path: Path) -> None:
            whole = PIL.Image.open(self._portraits()[0]) if self.media else next(self._frames(1, self.scale.frame))
            picture = np.asarray(PIL.ImageOps.fit(whole, self.scale.photograph))
            grain = np.random.default_rng(0).integers(-_GRAIN, _GRAIN + 1, (*picture.shape[:2], 1), np.int16)
            PIL.Image.fromarray((picture + grain).clip(0, 255).astype(np.uint8)).save(path, quality=92)

        return self._made("photograph.jpg", make)

    def clip(self, frames: int, size: Size | None = None) -> Path:
        count, (width, height) = self.count(frames), size or self.scale.frame

        def make(path: Path) -> None:
            with av.open(path, "w") as file:
                stream = file.add_stream("h264", FPS, {"preset": "veryfast", "crf": "20"}, width=width, height=height)
                for picture in self._frames(count, (width, height)):
                    file.mux(stream.encode(av.VideoFrame.from_image(picture)))
                file.mux(stream.encode())

        return self._made(f"{count}-{width}x{height}.mp4", make)

    def pair(self, size: Size | None = None) -> tuple[Path, Path]:
        """The clips' first frame, and a still of it that stands in for an artist's painting."""
        size = size or self.scale.frame
        frame = self._made(f"frame-{size[0]}.png", lambda path: next(self._frames(1, size)).save(path))
        return frame, self._made(f"over-{size[0]}.png", partial(_write, "image", frame, "--style", "langlois-bridge"))

    def keyed(self) -> tuple[Path, Path]:
        """Footage, and a folder of its keyframes."""
        if self.media and self.scale is SCALES["large"] and not self.brief:
            return self.media / "keyframed/frames", self.media / "keyframed/keys"
        keys = self._filled("keys", {"0.png": self.pair(self.scale.keyed)[1]})
        return self.clip(self.scale.between, self.scale.keyed), keys

    def faces(self) -> Path:
        count = self.count(self.scale.faces)
        if self.media:
            return self._filled(f"faces-{count}", {each.name: each for each in self._portraits()[:count]})

        def make(folder: Path) -> None:
            folder.mkdir()
            for number, picture in enumerate(self._frames(count, None)):
                picture.save(folder / f"{number}.jpg")

        return self._made(f"faces-{count}", make)

    def guides(self) -> Path:
        return self._made("guides", partial(_write, "guides", self.pair()[0], "--style", self.style))

    def pairs(self) -> Path:
        return self._made("pairs", partial(_write, "dataset", self.faces(), "--style", self.style))

    def _portraits(self) -> list[Path]:
        assert self.media
        return sorted((self.media / "faces/london").glob("*.jpg"))

    def _frames(self, count: int, size: Size | None) -> Iterator[PIL.Image.Image]:
        """Cropped to fill `size`. Footage that is too short is played back and forth, so that it has no cut."""
        with av.open(self.footage or (self.media / self.scale.footage if self.media else SAMPLE)) as file:
            frames = list(islice(file.decode(video=0), count))
        for frame in islice(cycle(frames + frames[-2:0:-1]), count):
            yield PIL.ImageOps.fit(frame.to_image(), size, centering=(0.5, 0.4)) if size else frame.to_image()

    def _filled(self, name: str, files: dict[str, Path]) -> Path:
        def make(folder: Path) -> None:
            folder.mkdir()
            for each, file in files.items():
                (folder / each).write_bytes(file.read_bytes())

        return self._made(name, make)

    def _made(self, name: str, make: Callable[[Path], object]) -> Path:
        if not (path := self.folder / name).exists():
            self.folder.mkdir(exist_ok=True)
            make(path)
        return path


def _write(*words: object) -> None:
    """Run a command of this checkout, whose output is the last of the `words`."""
    command = [*STYLECAM, *map(str, words[:-1]), "-o", str(words[-1])]
    if (run := subprocess.run(command, cwd=ROOT, capture_output=True, text=True)).returncode:
        raise SystemExit(run.stderr)


@dataclass(frozen=True)
class Work:
    """It runs in an empty folder."""

    words: Callable[[Inputs], list[object]]  # the command's arguments; or with `script`, that's
    script: str = ""  # it has `stylecam`, `words` and `device`
    emptied: tuple[str, ...] = ()  # the variables that name caches which it must do without
    has_device: bool = True


def _image(inputs: Inputs, *more: object, output: str = "out.png") -> list[object]:
    return ["image", inputs.photograph(), "-o", output, *_painting(inputs, more)]


def _live(inputs: Inputs, *more: object) -> list[object]:
    source = ["--source", inputs.clip(inputs.scale.live), "--size", "{}x{}".format(*inputs.scale.frame)]
    return ["live", *source, "--no-window", "--stats", STATS, *_painting(inputs, more)]


def _video(inputs: Inputs, *more: object) -> list[object]:
    return ["video", inputs.clip(inputs.scale.video), "-o", "out.mp4", *_painting(inputs, more)]


def _painting(inputs: Inputs, flags: tuple[object, ...]) -> list[object]:
    return [*flags] if {"--style", "--model"} & set(flags) else [*flags, "--style", inputs.style]


def _painted_over(inputs: Inputs) -> list[object]:
    photograph, painting = inputs.pair()
    return ["--style", painting, "--painted-from", photograph]


def _keyframes(inputs: Inputs) -> list[object]:
    footage, keys = inputs.keyed()
    return ["video", footage, "--keyframes", keys, "-o", "out.mp4"]


def _synth(inputs: Inputs) -> list[object]:
    folder = inputs.guides()
    guides = [["-guide", folder / f"source_{each}.png", folder / f"target_{each}.png"] for each in ("Gseg", "Gpos")]
    return ["synth", "-style", folder / "source_painting.png", *guides[0], *guides[1], "-output", "out.png"]


def _by_method(name: str) -> dict[str, Work]:
    flags = "--method", name, *([] if METHODS[name].needs_painting else ["--model", _LOOK])
    return {
        f"image-{name}": Work(lambda inputs: _image(inputs, *flags)),
        f"live-{name}": Work(lambda inputs: _live(inputs, "--every-frame", *flags)),
        f"video-{name}": Work(lambda inputs: _video(inputs, *flags)),
    }


_FIRST_RUN = "STYLECAM_CACHE", "NUMBA_CACHE_DIR"
_PAINTER = """
import av
painter = stylecam.Painter(words[1], device=device)
for frame in av.open(words[0]).decode(video=0):
    painter.paint(frame.to_ndarray(format="rgb24"))
"""
WORK = {
    "image": Work(_image),
    "image-jpeg": Work(partial(_image, output="out.jpg")),
    "image-new-painting": Work(_image, emptied=_FIRST_RUN[:1]),
    "image-first-run": Work(_image, emptied=_FIRST_RUN),
    "live": Work(lambda inputs: _live(inputs, "--every-frame")),
    "live-room": Work(lambda inputs: _live(inputs, "--every-frame", "--background", "room")),
    "live-painted-from": Work(lambda inputs: _live(inputs, "--every-frame", *_painted_over(inputs))),
    "live-paced": Work(_live),
    "live-recording": Work(lambda inputs: _live(inputs, "--record", "out.mp4")),
    "live-first-run": Work(_live, emptied=_FIRST_RUN),
    "video": Work(_video),
    "video-keyframes": Work(_keyframes),
    "video-painted-from": Work(lambda inputs: _video(inputs, *_painted_over(inputs))),
    "dataset": Work(lambda inputs: ["dataset", inputs.faces(), "--style", inputs.style, "--align", "-o", "out"]),
    "learn": Work(lambda inputs: ["learn", inputs.pairs(), "--steps", inputs.count(20), "-o", "out.onnx"]),
    "guides": Work(lambda inputs: ["guides", inputs.pair()[0], "--style", inputs.style, "-o", "out"]),
    "synth": Work(_synth),
    "texture": Work(lambda inputs: ["texture", "--style", inputs.style, "--size", inputs.scale.texture, "-o", "o.png"]),
    "styles": Work(lambda inputs: ["styles"], has_device=False),
    "help": Work(lambda inputs: ["--help"], has_device=False),
    "api-style": Work(lambda inputs: [inputs.photograph()], "stylecam.Style(*words)", _FIRST_RUN[:1]),
    "api-stylize": Work(lambda inputs: [inputs.photograph(), inputs.style], "stylecam.stylize(*words, device=device)"),
    "api-painter": Work(lambda inputs: [inputs.clip(inputs.scale.live), inputs.style], _PAINTER),
    "api-video": Work(
        lambda inputs: [inputs.clip(inputs.scale.video), "out.mp4", inputs.style],
        "stylecam.stylize_video(*words, device=device)",
    ),
    "api-dataset": Work(
        lambda inputs: [inputs.faces(), "out", inputs.style],
        "stylecam.stylize_dataset(*words, align=True, device=device)",
    ),
}
for _method in METHODS.values():
    if _method.painter and not _method.is_default_look:
        WORK |= _by_method(_method.name)

HEADLINES = (
    "live-paced:large",
    "live-recording:large",
    "image:small",
    "image:large",
    "video:large",
    "video-keyframes:large",
    "dataset:large",
    "live:large",
    "live-painted-from:large",
)
