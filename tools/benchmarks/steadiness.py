"""Score a painted video against its footage, from the pixels alone, whatever painted it.

    python tools/benchmarks/steadiness.py FOOTAGE PAINTED [--frames 120]

Each is a video or a folder of frames. Flicker is the warping error of Lai et al. 2018 (*Learning Blind Video Temporal
Consistency*), as a mean absolute difference. It is divided by the picture's fine detail, or blurring would score well.
The flow and the landmarks are OpenCV's and MediaPipe's own, so that the engine's tracking does not judge itself.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
from measuring import SCORED_FRAMES, frames_of

from stylecam import StylecamError
from stylecam.arrays import Image, Mask, Places, Plane, pixel_grid, resized, size_of
from stylecam.models.face import Face
from stylecam.system.quiet import native_logs_hidden

_GRAIN = 1.5  # pixels: detail is what a blur of this radius removes
_ROUND_TRIP = 1.0  # pixels by which the flow may miss, there and back, before a place counts as occluded
_LEAST_DETAIL = 0.1  # levels, so that a flat picture has a score
_LEAST_MOVEMENT = 0.015  # the spread of an opening, below which it is the landmarks' noise
_OWN_SIZE = 8192


def scores(footage: Sequence[Image], painted: Sequence[Image]) -> dict[str, float]:
    """Over the frames that both have, at the painted size. A score that the footage does not allow is left out."""
    count = min(len(footage), len(painted))
    if count < 2:
        raise StylecamError("steadiness needs two frames or more")
    footage, painted = [resized(each, size_of(painted[0])) for each in footage[:count]], painted[:count]
    found = flicker_scores(footage, painted) | face_scores(footage, painted)
    return {name: round(float(score), 3) for name, score in found.items()}


def scores_of_files(footage: Path, painted: Path, count: int = SCORED_FRAMES) -> dict[str, float]:
    result = frames_of(painted, count, _OWN_SIZE)
    return scores(frames_of(footage, count, max(result[0].shape)), result)


def flicker_scores(footage: Sequence[Image], painted: Sequence[Image]) -> dict[str, float]:
    own, paint = ([_luma(each) for each in frames] for frames in (footage, painted))
    own_errors, errors = [], []
    for number, (before, now) in enumerate(pairwise(footage)):
        origins, visible = _followed(before, now)
        if visible.mean() > 0.5:  # otherwise it is a cut
            own_errors.append(_warping_error(own[number], own[number + 1], origins, visible))
            errors.append(_warping_error(paint[number], paint[number + 1], origins, visible))
    if not errors:
        raise StylecamError("no frame of the footage follows from the one before")
    details, tenth = [_detail(each) for each in paint], max(1, len(paint) // 10)
    found = {
        "input_flicker": np.mean(own_errors),
        "flicker": np.mean(errors),
        "worst_pop": np.max(errors),
        "detail_kept": np.mean(details[-tenth:]) / np.mean(details[:tenth]),
    }
    return found | ({"flicker_ratio": np.mean(errors) / np.mean(own_errors)} if np.mean(own_errors) else {})


def face_scores(footage: Sequence[Image], painted: Sequence[Image]) -> dict[str, float]:
    pairs = [pair for pair in zip(faces_in(footage), faces_in(painted), strict=True) if pair[0]]
    both = [pair for pair in pairs if pair[1]]
    found = {"face_found": len(both) / len(pairs)} if pairs else {}
    for name, opening in (("mouth", "mouth_opening"), ("blink", "eye_opening")):
        own, paint = (np.array([getattr(pair[side], opening) for pair in both]) for side in (0, 1))
        if len(both) > 2 and own.std() > _LEAST_MOVEMENT:
            found[name] = np.corrcoef(own, paint)[0, 1] if paint.std() else 0.0
    return found


def faces_in(frames: Sequence[Image]) -> list[Face | None]:
    """Each frame is searched afresh, so that a face which the paint has spoilt is not carried over it."""
    with native_logs_hidden():
        import mediapipe as mp

        with mp.solutions.face_mesh.FaceMesh(static_image_mode=True, refine_landmarks=True) as network:
            meshes = [network.process(each).multi_face_landmarks for each in frames]
    return [
        mesh and Face(np.float32([(each.x, each.y) for each in mesh[0].landmark]) * np.float32(size_of(frame)))
        for mesh, frame in zip(meshes, frames, strict=True)
    ]


def _followed(before: Image, now: Image) -> tuple[Places, Mask]:
    """Where each pixel of `now` was in `before`, and whether it could be seen there."""
    greys = [cv2.cvtColor(each, cv2.COLOR_RGB2GRAY) for each in (before, now)]
    dis = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    forth, back = dis.calc(*greys, None), dis.calc(*greys[::-1], None)
    origins = pixel_grid(size_of(now)) + back
    returned = cv2.remap(forth, origins, None, cv2.INTER_LINEAR, borderValue=(np.inf, np.inf))
    return origins, np.linalg.norm(back + returned, axis=2) < _ROUND_TRIP


def _warping_error(before: Plane, now: Plane, origins: Places, visible: Mask) -> float:
    # Linear sampling would blur the frame before, and that would count as change.
    carried = cv2.remap(before, origins, None, cv2.INTER_LANCZOS4, borderMode=cv2.BORDER_REPLICATE)
    return float(np.abs(now - carried)[visible].mean()) / _detail(now)


def _detail(luma: Plane) -> float:
    return max(_LEAST_DETAIL, float((luma - cv2.GaussianBlur(luma, (0, 0), _GRAIN)).std()))


def _luma(image: Image) -> Plane:
    return cv2.cvtColor(image.astype(np.float32), cv2.COLOR_RGB2GRAY)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("footage", type=Path)
    parser.add_argument("painted", type=Path)
    parser.add_argument("--frames", type=int, default=SCORED_FRAMES, metavar="N", help="at most (%(default)s)")
    given = parser.parse_args()
    if given.frames < 2:
        parser.error("--frames must be 2 or more")
    try:
        print(json.dumps(scores_of_files(given.footage, given.painted, given.frames), indent=2))
    except StylecamError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
