"""Measure painting from portraits: eight sitters by all of media/museum and media/portrait_styles.

    python tools/benchmarks/portraits.py brushwork   the scores of stills, and of the tenth live frame
    python tools/benchmarks/portraits.py beards      how much of a painted beard's colour a bare chin is given
    python tools/benchmarks/portraits.py prepare     seconds to prepare each painting, with nothing cached
    python tools/benchmarks/portraits.py sheet       the stills, into --output

It needs the footage and scorers that `--shared` points at.
"""

from __future__ import annotations

import os
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import cv2
import numpy as np
from measuring import command_line
from PIL import Image, ImageOps
from strokes import CROP, STILL, frames_of, means, painted, print_one

from stylecam import Style, stylize
from stylecam.methods.facestyle.preparation import portrait_brushes
from stylecam.models.face import Face
from stylecam.perception.stream import Perception

BEARDED = ("vangogh_self_1889", "vangogh_grey_hat", "van_gogh", "dolci")
BEARDLESS = (0, 2, 4, 6, 7)  # of the sitters
ON_CHEEKS, ON_CHIN = [50, 280], [199, 208, 428]  # landmarks
LIVE = 10


def sitters(shared: Path) -> list[np.ndarray]:
    """From three clips; the darkest and a fair one of the London set; white hair, a white beard, and a smile."""
    faces, small = shared / "media/faces", sorted((shared / "media/faces/small").iterdir())
    clips = [frames_of(shared, clip, STILL, cropped=True)[-1] for clip in ("portrait_2", "dark_skin", "webcam_glasses")]
    files = [faces / "london/042_03.jpg", faces / "london/122_03.jpg", small[0], small[26], small[21]]
    return clips + [np.array(ImageOps.fit(Image.open(path).convert("RGB"), CROP)) for path in files]


def paintings(shared: Path) -> list[Path]:
    return [path for folder in ("museum", "portrait_styles") for path in sorted((shared / "media" / folder).iterdir())]


def brushwork(given: Namespace) -> dict:
    from brushwork import score

    found, people = {}, sitters(given.shared)
    for style in map(Style, paintings(given.shared)):
        found[style.name] = {
            "stills": means([score(each, stylize(each, style)) for each in people]),
            "live": means([score(each, painted([each] * LIVE, style)[-1]) for each in people]),
        }
    return found | {"all": {way: means([each[way] for each in found.values()]) for way in ("stills", "live")}}


def step_to_chin(image: np.ndarray, face: Face) -> np.ndarray:
    """From the cheeks, in L*a*b*."""
    lab = cv2.GaussianBlur(cv2.cvtColor(image / np.float32(255), cv2.COLOR_RGB2LAB), (0, 0), 0.03 * face.size)
    chin, cheeks = (lab[tuple(np.rint(face.points[each]).astype(int).T[::-1])] for each in (ON_CHIN, ON_CHEEKS))
    return chin.mean(axis=0) - cheeks.mean(axis=0)


def beards(given: Namespace) -> dict:
    """The step that is added to the sitter's own, along the painting's, as a share of that."""
    people = [(each, Perception().see(each).faces[0]) for each in np.array(sitters(given.shared))[list(BEARDLESS)]]
    found = {}
    for style in (Style(path) for path in paintings(given.shared) if path.stem in BEARDED):
        own = step_to_chin(style.image, style._sitter.face)
        for way, paint in (("stills", stylize), ("live", lambda image, style: painted([image] * LIVE, style)[-1])):
            added = [step_to_chin(paint(image, style), face) - step_to_chin(image, face) for image, face in people]
            found[f"{style.name}, {way}"] = round(float(np.mean(added @ own) / (own @ own)), 2)
    return found


def prepare(given: Namespace) -> dict:
    found = {}
    with tempfile.TemporaryDirectory() as cache:
        os.environ["STYLECAM_CACHE"] = cache
        portrait_brushes(Style("pere-tanguy"))  # which loads the networks
        for path in paintings(given.shared):
            start = time.perf_counter()
            if (style := Style(path)).is_portrait:
                portrait_brushes(style)
            found[path.stem] = round(time.perf_counter() - start, 2)
    return found


def sheet(given: Namespace) -> dict:
    people = sitters(given.shared)
    rows = [
        np.hstack([ImageOps.pad(Image.fromarray(style.image), CROP), *(stylize(each, style) for each in people)])
        for style in map(Style, paintings(given.shared))
    ]
    Image.fromarray(np.vstack(rows)).save(given.output)
    return {"written": str(given.output)}


if __name__ == "__main__":
    print_one(command_line(__doc__), brushwork, beards, prepare, sheet)
