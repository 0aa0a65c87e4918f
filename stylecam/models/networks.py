"""MediaPipe's face detectors, face mesh, person segmenter and hand finder. No other module imports MediaPipe."""

from __future__ import annotations

import inspect
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Places
from stylecam.errors import StylecamError
from stylecam.models.deferred import deferred
from stylecam.models.face import Face, FaceBox
from stylecam.models.paths import utf8_paths
from stylecam.system.heap import importing
from stylecam.system.libraries import explaining_imports
from stylecam.system.memory import is_capped, make_room
from stylecam.system.quiet import native_logs_hidden

# The mesh network alone. MediaPipe's ready-made graph picks the box itself, with a detector that misses
# distant faces and painted ones.
_MESH_GRAPH = """
input_stream: "image" input_stream: "box" input_side_packet: "irises" output_stream: "landmarks"
node {
  calculator: "FaceLandmarkCpu"
  input_stream: "IMAGE:image" input_stream: "ROI:box" input_side_packet: "WITH_ATTENTION:irises"
  output_stream: "LANDMARKS:landmarks"
}
"""
_LEAST_DETECTION_SCORE = 0.3  # low, since the mesh network must confirm each detection
_ROOM, _ROOM_A_CORE, _MOST_CORES = 240 << 20, 48 << 20, 16  # bytes to load; each graph starts a thread for each core
_XY_BYTES = [3, 4, 5, 6, 8, 9, 10, 11]  # in a landmark's record
_UNUSED = ["mediapipe.tasks", "mediapipe.tasks.python"]  # half of its import
_UNUSED += [f"mediapipe.python.solutions.{name}" for name in ("drawing_styles", "holistic", "objectron", "pose")]

warnings.filterwarnings("ignore", message=r"SymbolDatabase\.GetPrototype", module=r"google\.protobuf")


class _Graph:
    """One thread may use it at a time."""

    def __init__(self, solution: Any) -> None:  # noqa: ANN401
        self._solution, self._lock = solution, threading.Lock()

    def process(self, image: Image, **others: object) -> Any:  # noqa: ANN401
        """MediaPipe borrows a read-only array in place of copying it, and refuses one that is a view with gaps."""
        borrowed = np.ascontiguousarray(image).view()
        borrowed.flags.writeable = False
        with self._lock:
            return self._solution.process({"image": borrowed, **others} if others else borrowed)


@dataclass(frozen=True)
class _Graphs:
    near: _Graph
    far: _Graph
    mesh: _Graph
    person: _Graph
    coarse_person: _Graph
    hands: _Graph
    rectangle: Any


class Networks:
    """The networks, which keep nothing from one picture to the next. Safe to share between threads."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._loaded: _Graphs | None = None

    def detect_faces(self, image: Image, *, far: bool) -> list[tuple[float, FaceBox]]:
        """Scores and boxes of likely faces. The `far` detector finds small ones too, at three times the cost."""
        size = np.array(image.shape[1::-1])
        found = (self._graphs.far if far else self._graphs.near).process(image).detections or []
        boxes = []
        for detection in found:
            box = detection.location_data.relative_bounding_box
            eyes = np.array([(p.x, p.y) for p in detection.location_data.relative_keypoints[:2]]) * size
            corner, extent = np.array([box.xmin, box.ymin]) * size, np.array([box.width, box.height]) * size
            boxes.append((detection.score[0], FaceBox.around(corner, corner + extent, eyes[1] - eyes[0])))
        return boxes

    def find_landmarks(self, image: Image, box: FaceBox) -> Face | None:
        """The face in `box`, or None if the network sees none there."""
        height, width = image.shape[:2]
        rectangle = self._graphs.rectangle(
            x_center=box.x / width,
            y_center=box.y / height,
            width=box.side / width,
            height=box.side / height,
            rotation=box.angle,
        )
        found = self._graphs.mesh.process(image, box=rectangle).landmarks
        if found is None:
            return None
        return Face(_places_of(found) * np.array([width, height], np.float32) - 0.5)

    def segment_person(self, image: Image, *, coarse: bool = False) -> Grey:
        """How surely each pixel shows a person, at the image's size. `coarse` asks a smaller network."""
        graph = self._graphs.coarse_person if coarse else self._graphs.person
        return cv2.convertScaleAbs(graph.process(image).segmentation_mask, alpha=255)

    def find_hands(self, image: Image) -> list[Floats]:
        """Up to two hands, each as 21 joints' x, y: the wrist, then four along each finger from the thumb."""
        found = self._graphs.hands.process(image).multi_hand_landmarks or []
        return [np.array([(p.x, p.y) for p in hand.landmark]) * image.shape[1::-1] for hand in found]

    @contextmanager
    def starting(self) -> Iterator[None]:
        """For a program's slow imports: meanwhile, the networks load on threads of their own.

        Not for a library's, since it leaves out parts of MediaPipe that the caller might want.
        """
        with importing(), self._lock:
            graphs = self._loaded
            with ExitStack() as loading:
                # A failure is told when they are first needed. Under a cap on memory they wait until then.
                with suppress(StylecamError), deferred(*_UNUSED):
                    if not (graphs or is_capped()):
                        graphs = loading.enter_context(_loading())
                yield
            self._loaded = graphs

    @property
    def _graphs(self) -> _Graphs:
        with self._lock:
            if self._loaded is None:
                with _loading() as graphs:
                    pass
                self._loaded = graphs
            return self._loaded


@contextmanager
def _loading() -> Iterator[_Graphs]:
    """They are ready when the block ends."""
    make_room(_ROOM + _ROOM_A_CORE * min(os.cpu_count() or 1, _MOST_CORES))
    # MediaPipe would load matplotlib to draw with, for a second.
    with explaining_imports(), deferred("matplotlib", "matplotlib.pyplot"):
        from google.protobuf import text_format  # type: ignore[import-untyped]
        from mediapipe.framework.calculator_pb2 import CalculatorGraphConfig
        from mediapipe.framework.formats.rect_pb2 import NormalizedRect
        from mediapipe.python import solution_base
        from mediapipe.python.solution_base import SolutionBase
        from mediapipe.python.solutions.face_detection import FaceDetection
        from mediapipe.python.solutions.hands import Hands
        from mediapipe.python.solutions.selfie_segmentation import SelfieSegmentation

    # For each picture it would make a class to hold the answers, which takes a fifth as long as the network.
    solution_base.collections = SimpleNamespace(namedtuple=lambda *names: SimpleNamespace())
    with native_logs_hidden(), utf8_paths(inspect.getfile(SolutionBase)):
        config = text_format.Parse(_MESH_GRAPH, CalculatorGraphConfig())
        solutions = {
            "near": FaceDetection(_LEAST_DETECTION_SCORE, model_selection=0),
            "far": FaceDetection(_LEAST_DETECTION_SCORE, model_selection=1),
            "mesh": SolutionBase(graph_config=config, side_inputs={"irises": True}, outputs=["landmarks"]),
            "person": SelfieSegmentation(model_selection=0),
            "coarse_person": SelfieSegmentation(model_selection=1),
            "hands": Hands(static_image_mode=True, model_complexity=0),
        }
        try:
            yield _Graphs(**{name: _Graph(each) for name, each in solutions.items()}, rectangle=NormalizedRect)
        finally:
            for each in solutions.values():  # a graph starts on its own threads, and logs as it does
                each._graph.wait_until_idle()


def _places_of(landmarks: Any) -> Places:  # noqa: ANN401
    """x, y from their wire format, in which each is four bytes after a tag. Asking for them in turn takes 0.7 ms."""
    records = np.frombuffer(landmarks.SerializeToString(), np.uint8).reshape(len(landmarks.landmark), -1)
    return np.ascontiguousarray(records[:, _XY_BYTES]).view("<f4")


NETWORKS = Networks()
