"""A worker's whole job: one picture in, its items and their files out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from stylecam.arrays import Image, size_of
from stylecam.engine.easel import Easel
from stylecam.engine.perception import Perception, Scene
from stylecam.errors import StylecamError
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.media.files import reason
from stylecam.media.images import fit, read_image_with_alpha, resize
from stylecam.models.face import Face
from stylecam.offline.dataset import encoding, scores
from stylecam.offline.dataset.align import aligned, faces_in
from stylecam.offline.dataset.items import DAMAGED, FAILED, NO_FACE, POOR_MATCH, SMALL_FACE, File, Item
from stylecam.offline.dataset.layout import LANDMARKS, MASK, PAINTED, PAIR, PHOTO, PREVIEW, Layout
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.still import LIVE, Still, best_method

_PREVIEW_HEIGHT = 256


@dataclass(frozen=True, eq=False)
class Task:
    items: Sequence[Item]  # one for each style that is still wanted
    picture: bytes | Image  # a photograph's file, or a video's frame


@dataclass(frozen=True, eq=False)
class Outcome:
    items: list[Item] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # by their paths within the dataset

    @classmethod
    def without_files(cls, items: Sequence[Item], status: str, detail: str) -> Outcome:
        return cls([replace(item, status=status, detail=detail) for item in items])


class _UnfitError(Exception):
    """The picture is not worth painting. The arguments are the status and the detail."""


class Press:
    """Its outcome depends on the task and the recipe alone, never on earlier tasks. Use it from one thread."""

    def __init__(self, recipe: Recipe) -> None:
        cv2.setNumThreads(1)  # every core has a worker of its own
        self._recipe, self._layout = recipe, Layout(recipe)
        self._easels: dict[str, Easel] = {}

    def run(self, task: Task) -> Outcome:
        try:
            with on_this_thread():
                return self._run(task)
        except Exception as error:  # whatever one odd picture brings about must not end a day's run
            self._easels.clear()
            return Outcome.without_files(task.items, FAILED, f"{type(error).__name__}: {reason(error)}")

    def _run(self, task: Task) -> Outcome:
        try:
            picture = _decoded(task.picture)
        except StylecamError as error:
            return Outcome.without_files(task.items, DAMAGED, str(error).partition(": ")[2])
        outcome = Outcome()
        found: dict[str, float] = {}
        try:
            scene = self._scene(picture, found)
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

    def _scene(self, picture: Image, found: dict[str, float]) -> Scene:
        """The photograph as it will be saved. What is measured on the way is put in `found`."""
        box, align = self._recipe.dataset.box, self._recipe.dataset.align
        if box and align:
            picture, padding = aligned(picture, self._main_face(faces_in(picture), 1, found), box)
            found["padding"] = round(padding, 3)
            scene = Perception().see(picture)
            if not scene.faces:
                raise _UnfitError(NO_FACE, "the face was not found again once it was cropped")
            return scene
        scene = Perception().see(resize(picture, fit(size_of(picture), box)) if box else picture)
        if self._recipe.least_face is not None:
            sharp_side = min(max(size_of(picture)), max(size_of(scene.image)))  # enlarging gives a face no detail
            self._main_face(scene.faces, sharp_side / max(scene.size), found)
        return scene

    def _main_face(self, faces: Sequence[Face], scale: float, found: dict[str, float]) -> Face:
        if not faces:
            raise _UnfitError(NO_FACE, "no face was found")
        face, least = max(faces, key=lambda each: each.size), self._recipe.least_face or 0
        size = int(face.size * scale)
        found.update(faces=len(faces), face_size=size)
        if size < least:
            raise _UnfitError(SMALL_FACE, f"the face is {size} pixels high, under {least}")
        return face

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
        dataset = self._recipe.dataset
        method, painted = self._paint(item, scene)
        item = replace(item, method=method, scores=item.scores | self._scores(scene, painted))
        pair = np.hstack([scene.image, painted])
        if fault := self._fault(item.scores):
            return replace(item, status=POOR_MATCH, detail=fault), {
                PREVIEW: encoding.preview_file(pair, _PREVIEW_HEIGHT)
            }
        role, picture = (PAIR, pair) if self._layout.side_by_side else (PAINTED, painted)
        guides = encoding.guide_files(scene, self._recipe.styles[item.style]) if "guides" in dataset.save else {}
        return item, shared | {role: encoding.picture_file(picture, dataset.format)} | guides

    def _paint(self, item: Item, scene: Scene) -> tuple[str, Image]:
        recipe = self._recipe
        style, method = recipe.styles[item.style], recipe.method_for(item.style)
        look = replace(recipe.look, seed=item.seed)
        picked = best_method([style], scene)[0] if method == "auto" else method
        if picked != LIVE:
            return picked, Still([style], method, look, recipe.methods).paint_scene(scene, item.source)
        # Each picture is a cut, at which an easel keeps its prepared paint and nothing else.
        easel = self._easels.setdefault(item.style, Easel(style, look))
        easel.settings = look
        return picked, easel.paint(scene)

    def _scores(self, scene: Scene, painted: Image) -> dict[str, float]:
        if self._recipe.least_face is None:
            return {"likeness": round(scores.likeness(scene.image, painted, None), 3)}
        face = max(scene.faces, key=lambda each: each.size).scaled(np.divide(size_of(painted), scene.size))
        return {
            "likeness": round(scores.likeness(scene.image, painted, face), 3),
            "face_offset": round(scores.face_offset(painted, face), 3),
        }

    def _fault(self, measured: Mapping[str, float]) -> str | None:
        dataset, offset = self._recipe.dataset, measured.get("face_offset", 0)
        if measured["likeness"] < dataset.min_likeness:
            return f"the likeness is {measured['likeness']:g}, under {dataset.min_likeness:g}"
        if offset <= dataset.max_face_offset:
            return None
        if offset == scores.LOST:
            return "the painted face was not found"
        return f"the face offset is {offset:g}, over {dataset.max_face_offset:g}"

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
