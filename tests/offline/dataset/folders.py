"""Folders of photographs to make datasets from, and ways to read what comes out."""

import hashlib
import json

import av
import numpy as np
import PIL.Image

from tests.pictures import portrait, shifted, terrain

SMALL = {"align": True, "size": (96, 96)}
SMALL_FLAGS = ["--style", "pere-tanguy", "--align", "--size", "96x96"]


def save(path, image):
    path.parent.mkdir(parents=True, exist_ok=True)
    PIL.Image.fromarray(image).save(path)


def sitter(number):
    """The same portrait, placed a little differently for each number."""
    return shifted(portrait(), 3 * number, number)


def film(path, frames, rate):
    with av.open(str(path), "w") as container:
        stream = container.add_stream("mpeg4", rate, width=frames[0].shape[1], height=frames[0].shape[0])
        stream.bit_rate = 4_000_000
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(np.array(frame), "rgb24")))
        container.mux(stream.encode())


def untidy_folder(folder):
    """Four photographs and two frames to keep, three files to set aside, and clutter."""
    for number, name in enumerate(("a.jpg", "a.png", "test/dev 1/test.JPG", "Zoë & co.webp")):
        save(folder / name, sitter(number))
    film(folder / "test/talk.mp4", [sitter(number) for number in range(8)], 4)
    save(folder / "hills.png", terrain(160, 120))
    (folder / "cut.jpg").write_bytes((folder / "a.jpg").read_bytes()[:2000])
    (folder / "text.mp4").write_text("not a video")
    for name in ("._a.jpg", ".hidden.jpg", ".thumbnails/a.jpg", "__MACOSX/a.jpg", "Thumbs.db", "notes.txt"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes((folder / "a.jpg").read_bytes())


def manifest(dataset):
    return [json.loads(line) for line in (dataset / "manifest.jsonl").read_text().splitlines()]


def contents(folder):
    """Every file's digest and every folder's name, hidden ones too."""
    return {
        path.relative_to(folder).as_posix(): path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
    }


def picture(dataset, item, role):
    with PIL.Image.open(dataset / item["files"][role]["path"]) as image:
        return np.array(image)
