"""A worker's whole job: one picture in, its items and their files out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import Image, Size, size_of
from stylecam.engine.background import hides_always
from stylecam.errors import StylecamError
from stylecam.kernels import current
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.kernels.device import FAMILIES
from stylecam.media.files import reason
from stylecam.media.images import fit, read_image_with_alpha, resize
from stylecam.models.face import Face
from stylecam.offline.dataset import encoding
from stylecam.offline.dataset.align import aligned, faces_in, faces_of
from stylecam.offline.dataset.items import DAMAGED, FAILED, NO_FACE, PADDED, POOR_MATCH, SMALL_FACE, File, Item
from stylecam.offline.dataset.layout import LANDMARKS, MASK, PAINTED, PAIR, PHOTO, PREVIEW, Layout
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.scores import fault_in, scores_of
from stylecam.offline.dataset.settings import LEAST_FACE
from stylecam.offline.dataset.tasks import OUT_OF_MEMORY, Outcome, Task
from stylecam.offline.dataset.variations import varied
from stylecam.offline.output import Output
from stylecam.offline.still import Still
from stylecam.perception.distant import distant_faces, with_faces
from stylecam.perception.regions import has_region
from stylecam.perception.scene import Scene
from stylecam.perception.stream import scene_of
from stylecam.system.devices import Request, asking_for
from stylecam.system.memory import is_out_of_memory

_PREVIEW_HEIGHT = 256


class _UnfitError(Exception):
    """The picture is not worth painting. The arguments are the status and the detail."""


class Worker:
    """Its outcome depends on the task and the recipe alone, never on earlier tasks. Use it from one thread.

    Only a method's own search runs on `device`. Perception and strokes stay on the CPU, since a GPU may
    round their pictures otherwise.
    """

    def __init__(self, recipe: Recipe, device: Request) -> None:
        cv2.setNumThreads(1)  # every core has a worker of its own
        self._recipe, self._layout = recipe, Layout(recipe)
        self._notices: list[str] = []
        self._device = replace(device, tell=self._notices.append)
        if device.name == "cuda":  # a GPU that is unfit stops the run here, and does not fail item after item
            with asking_for(self._device):
                for family in FAMILIES:
                    current(family)
                Still(next(iter(recipe.styles.values())), recipe.method, recipe.look).check()

    def run(self, task: Task) -> Outcome:
        try:
            with on_this_thread():
                outcome = self._run(task)
        except Exception as error:  # whatever one odd picture brings about must not end a day's run
            if is_out_of_memory(error):
                self._notices.append(OUT_OF_MEMORY)
            detail = OUT_OF_MEMORY if is_out_of_memory(error) else f"{type(error).__name__}: {reason(error)}"
            outcome = Outcome.without_files(task.items, FAILED, detail)
        notices, self._notices[:] = tuple(self._notices), []
        return replace(outcome, notices=notices)

    def _run(self, task: Task) -> Outcome:
        try:
            picture = _decoded(task.picture)
        except StylecamError as error:
            if is_out_of_memory(error):  # which says nothing of the file
                raise
            return Outcome.without_files(task.items, DAMAGED, str(error).partition(": ")[2])
        outcome = Outcome()
        found: dict[str, float] = {}
        try:
            scene = self._scene(picture, task.items[0], found)
            if not has_region(scene, self._recipe.look.region):
                raise _UnfitError(NO_FACE, f"no {self._recipe.look.region} was found to paint")
            if hides_always(self._recipe.look.background) and not has_region(scene, "person"):
                raise _UnfitError(NO_FACE, "no person was found to set before the background")
        except _UnfitError as unfit:
            status, detail = unfit.args
            preview = {PREVIEW: encoding.preview_file(picture, _PREVIEW_HEIGHT)}
            for item in task.items:
                self._add(outcome, replace(item, status=status, detail=detail, scores=found), preview)
            return outcome
        shared = self._shared_files(scene)
        for item in task.items:
            self._add(outcome, *self._painted(replace(item, scores=found), scene, shared))
        return outcome

    def _scene(self, picture: Image, item: Item, found: dict[str, float]) -> Scene:
        """The photograph as it will be saved. What is measured on the way is put in `found`."""
        box, least = self._recipe.dataset.box, self._recipe.least_face
        if box and self._recipe.dataset.align:
            return self._aligned_scene(picture, box, item, found)
        if item.variation:
            picture = varied(picture, next(iter(faces_in(picture)), None), item.seed, flip=item.variation % 2 == 1)
        scene = scene_of(resize(picture, fit(size_of(picture), box)) if box else picture)
        if least is None:
            return scene
        zoom, faces = np.divide(size_of(scene.image), size_of(picture)), faces_of(scene)
        distant = [] if faces else [face.scaled(zoom) for face in self._distant_faces(picture)]
        scale = min(1, max(picture.shape[:2]) / max(scene.image.shape[:2]))  # enlarging gives a face no detail
        self._main_face(faces or distant, scale, found)
        return with_faces(scene, distant) if distant else scene

    def _aligned_scene(self, picture: Image, box: Size, item: Item, found: dict[str, float]) -> Scene:
        faces = faces_in(picture, portrait=True) or self._distant_faces(picture)
        crop, padding = aligned(picture, self._main_face(faces, 1, found), box)
        found["padding"], limit = round(padding, 3), self._recipe.dataset.padding_limit
        if found["padding"] > limit:
            raise _UnfitError(PADDED, f"the padding is {found['padding']:g}, over {limit:g}")
        if item.variation:  # the framing is what `align` promises
            crop = varied(crop, None, item.seed, flip=item.variation % 2 == 1, crop=False)
        scene = scene_of(crop, portrait=True)
        if not scene.faces:
            raise _UnfitError(NO_FACE, "the face was not found again once it was cropped")
        return scene

    def _distant_faces(self, picture: Image) -> list[Face]:
        """A high limit does not shorten the search, so that a face under it is called small, and not missing."""
        return distant_faces(picture, min(self._recipe.least_face or 0, LEAST_FACE))

    def _main_face(self, faces: Sequence[Face], scale: float, found: dict[str, float]) -> Face:
        if not faces:
            raise _UnfitError(NO_FACE, "no face was found")
        size, least = int(faces[0].size * scale), self._recipe.least_face or 0
        found.update(faces=len(faces), face_size=size)
        if size < least:
            raise _UnfitError(SMALL_FACE, f"the face is {size} pixels high, under {least}")
        return faces[0]

    def _shared_files(self, scene: Scene) -> dict[str, bytes]:
        dataset, files = self._recipe.dataset, {}
        if not self._layout.side_by_side:
            files[PHOTO] = encoding.picture_file(scene.image, dataset.format)
        if "masks" in dataset.save:
            files[MASK] = encoding.mask_file(scene)
        if "landmarks" in dataset.save:
            files[LANDMARKS] = encoding.landmarks_file(scene)
        return files

    def _painted(self, item: Item, scene: Scene, shared: dict[str, bytes]) -> tuple[Item, dict[str, bytes]]:
        recipe, dataset = self._recipe, self._recipe.dataset
        method, output = self._paint(item, scene)
        painted = output.opaque
        face = None if recipe.least_face is None else faces_of(scene)[0]
        scores = item.scores | scores_of(scene, painted, face)
        item = replace(item, method=method, edition=recipe.edition_for(item.style), scores=scores)
        pair = np.hstack([scene.image, painted])
        if fault := fault_in(item.scores, recipe.limits_for(item.style)):
            preview = encoding.preview_file(pair, _PREVIEW_HEIGHT)
            return replace(item, status=POOR_MATCH, detail=fault), {PREVIEW: preview}
        if output.alpha is not None and dataset.format == "png":
            painted = np.dstack([output.image, output.alpha])
            pair = np.hstack([cv2.cvtColor(scene.image, cv2.COLOR_RGB2RGBA), painted])
        role, picture = (PAIR, pair) if self._layout.side_by_side else (PAINTED, painted)
        guides = encoding.guide_files(scene, recipe.styles[item.style][0]) if "guides" in dataset.save else {}
        return item, shared | {role: encoding.picture_file(picture, dataset.format)} | guides

    def _paint(self, item: Item, scene: Scene) -> tuple[str, Output]:
        recipe = self._recipe
        paintings, method = recipe.styles[item.style], recipe.pick_for(item.style).method
        look = replace(recipe.look, seed=item.seed)
        with asking_for(self._device):
            return method.name, Still(paintings, method, look).paint_scene(scene, item.source)

    def _add(self, outcome: Outcome, item: Item, contents: Mapping[str, bytes]) -> None:
        files = {role: File(path=self._layout.path(item, role), bytes=len(data)) for role, data in contents.items()}
        outcome.items.append(replace(item, files=files))
        outcome.files.update({files[role]["path"]: data for role, data in contents.items()})


def _decoded(picture: bytes | Image) -> Image:
    """Transparency is laid on white: what it hides is often left over from editing."""
    if not isinstance(picture, bytes):
        return np.array(picture)  # a frame that came over a network is read-only
    if not picture:
        raise StylecamError("photograph: the file is empty")
    image, alpha = read_image_with_alpha("photograph", picture)
    if alpha is None:
        return image
    opacity = alpha / np.float32(255)
    return cv2.blendLinear(image, np.full_like(image, 255), opacity, 1 - opacity)
