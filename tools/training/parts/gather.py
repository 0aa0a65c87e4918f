"""Gathers the training pictures from their collections, with what MediaPipe sees in each.

    python tools/training/parts/gather.py COLLECTIONS WORK

It runs in stylecam's own environment. README.md says what COLLECTIONS holds, and on what terms.
"""

from __future__ import annotations

import argparse
import csv
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np

from stylecam.arrays import Image, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.media.images import read_image, write_image
from stylecam.models.face import OVAL, Face
from stylecam.models.networks import NETWORKS
from stylecam.perception.outlines import draw

SIDE = 392
OPEN_LICENCES = (4, 7, 8)  # COCO's numbers for CC BY, no known restrictions, and works of the US government
LAST_YEAR = 1880  # of a work of art that is surely in the public domain
FRAMES_A_VIDEO = 30
Named = Iterator[tuple[str, Image]]


def portraits(folder: Path) -> Named:
    for path in sorted(folder.glob("congress/**/*.jpg")):
        yield f"congress-{path.stem}", read_image(path)
    for number, path in enumerate(sorted(folder.glob("london/**/[0-9]*.jpg"), key=lambda path: path.name)):
        if number % 4 in (0, 3):  # each sitter once, neutral and smiling by turns
            yield f"london-{path.stem}", read_image(path)


def artworks(folder: Path) -> Named:
    for table in sorted(folder.glob("art/**/embeddings_meta.csv")):
        for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
            year, path = re.match(r"\d{4}", row["year"]), table.parent / "images" / row["filename"]
            if path.exists() and (row["license"] == "CC0" or (year and int(year[0]) <= LAST_YEAR)):
                with suppress(StylecamError):  # a few are cut short
                    picture = read_image(path)
                    yield f"art-{path.stem}", next(around_faces(picture), picture)


def snapshots(folder: Path) -> Named:
    records = {}
    for table in sorted(folder.glob("coco/**/*.json")):
        content = json.loads(table.read_bytes())
        records |= {each["file_name"]: each for each in content.get("images", ())} if isinstance(content, dict) else {}
    for name, path in sorted({path.name: path for path in folder.glob("coco/**/*.jpg")}.items()):
        if records.get(name, {}).get("license") in OPEN_LICENCES:
            yield f"coco-{path.stem}", (picture := read_image(path))
            yield from ((f"coco-{path.stem}-{n}", crop) for n, crop in enumerate(islice(around_faces(picture), 2)))


def frames(folder: Path) -> Named:
    for path in sorted(folder.glob("intel/*")):
        with av.open(path) as video:
            count = video.streams.video[0].frames
            step = max(count // FRAMES_A_VIDEO, 25 if path.suffix != ".gif" else 3)
            for number, frame in islice(enumerate(video.decode(video=0)), step // 2, None, step):
                picture = frame.to_ndarray(format="rgb24")
                crop = around_figure(picture)
                if crop is not None or number < 3 * step:
                    yield f"intel-{path.stem}-{number}", picture if crop is None else crop


def faces_in(picture: Image) -> list[Face]:
    small = resized(picture, size_within(size_of(picture), 512))
    boxes = [box for score, box in NETWORKS.detect_faces(small, far=True) if score > 0.5]
    found = (NETWORKS.find_landmarks(small, box) for box in boxes)
    return [face.scaled(picture.shape[1] / small.shape[1]) for face in found if face]


def around_faces(picture: Image) -> Iterator[Image]:
    for face in sorted(faces_in(picture), key=lambda face: -face.size):
        if face.size > 24:
            yield cropped(picture, *(face.centre + np.array([0, 0.7 * face.size])), 4.6 * face.size)


def around_figure(picture: Image) -> Image | None:
    figure = NETWORKS.segment_person(resized(picture, size_within(size_of(picture), 512))) > 200
    _, _, pieces, _ = cv2.connectedComponentsWithStats(figure.view(np.uint8))
    if len(pieces) < 2 or (largest := max(pieces[1:], key=lambda piece: piece[-1]))[-1] < 0.01 * figure.size:
        return None
    left, top, width, height = largest[:4] * picture.shape[1] / figure.shape[1]
    return cropped(picture, left + width / 2, top + 0.4 * height, 1.3 * max(width, height))


def cropped(picture: Image, x: float, y: float, side: float) -> Image:
    width, height = (min(each, round(side)) for each in size_of(picture))
    left, top = np.clip(
        [round(x - width / 2), round(y - height / 2)], 0, np.subtract(size_of(picture), (width, height))
    )
    return np.ascontiguousarray(picture[top : top + height, left : left + width])


def hints_of(picture: Image) -> Image:
    """Red is the segmenter's figure, green the faces, and blue the bones of hands."""
    faces, hands = np.zeros((2, *picture.shape[:2]), np.uint8)
    for face in faces_in(picture):
        draw(faces, face, [OVAL], 255)
    for hand in NETWORKS.find_hands(picture):
        cv2.polylines(hands, list(np.rint(hand[1:]).astype(np.int32).reshape(5, 4, 2)), False, (255,), 3)
    figure = NETWORKS.segment_person(picture) // 2 + NETWORKS.segment_person(cv2.flip(picture, 1))[:, ::-1] // 2
    return np.dstack([figure, faces, hands])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("collections", type=Path)
    parser.add_argument("work", type=Path)
    arguments = parser.parse_args()
    for name in ("pictures", "hints"):
        (arguments.work / name).mkdir(parents=True, exist_ok=True)
    for collection in (portraits, artworks, snapshots, frames):
        for name, picture in collection(arguments.collections):
            if not (hints := arguments.work / "hints" / f"{name}.png").exists():
                picture = resized(picture, size_within(size_of(picture), SIDE))
                write_image(arguments.work / "pictures" / f"{name}.jpg", picture)
                write_image(hints, hints_of(picture))


if __name__ == "__main__":
    main()
