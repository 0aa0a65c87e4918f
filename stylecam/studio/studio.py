"""Everything that a page can see and do, with nothing of the web in it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from stylecam.engine.background import AUTO as AUTO_BACKGROUND
from stylecam.engine.background import PAINTING, BackgroundPicture, picture_in
from stylecam.engine.settings import REGIONS, STROKE_SIZES, Settings
from stylecam.errors import StylecamError
from stylecam.methods.entry import Method
from stylecam.methods.table import AUTO, METHODS, NEAREST, NETWORK, pick, suited
from stylecam.realtime.switcher import Choice
from stylecam.studio import editor
from stylecam.studio.album import Album
from stylecam.studio.background import PICTURE, kept_as
from stylecam.studio.finder import Finder
from stylecam.studio.finely import Finely, Taken
from stylecam.studio.folder import Folder
from stylecam.studio.gallery import Gallery, GalleryEntry
from stylecam.studio.jobs import Jobs
from stylecam.studio.messages import MessageQueue
from stylecam.studio.outputs import Outputs
from stylecam.studio.own_paint.keying import Keying
from stylecam.studio.own_paint.painting_over import PaintingOver
from stylecam.studio.pairs import copied_to, keep, style_at
from stylecam.studio.preferences import Preferences, new_key, read_preferences
from stylecam.studio.sources import BROWSER, CAMERA, Sources
from stylecam.studio.stage import Stage
from stylecam.style import Style, museum
from stylecam.style.builtin import DEFAULT
from stylecam.system.devices import requested

_NEED_A_RENDERER = ("painting", "method", "stroke_size", "unpainted")  # the other settings apply from the next frame
_LOOK = (*_NEED_A_RENDERER, "strength", "keep_colors", "region", "background", "sound")


class Studio:
    """Paints on the device that was asked for where it was made.

    Any thread may call its methods. All but `state` may wait on the disk or the networks.
    """

    def __init__(
        self,
        folder: Folder,
        sources: Sources,
        log: Callable[[str], None],
        *,
        virtual_camera: bool = False,
        virtual_device: str | None = None,
        port_lasts: bool = True,
        unpainted: str | None = None,
        background: str | None = None,
    ) -> None:
        self.folder, self.sources, self._port_lasts = folder, sources, port_lasts
        self.messages = MessageQueue(log)
        device = replace(requested(), tell=self.messages.mention)
        self.gallery, self.album = Gallery(folder.paintings, folder.painted_over), Album(folder.album)
        self.outputs = Outputs(self.album, sources, self.messages, virtual_device)
        self.finder = Finder()
        self.jobs = Jobs(self.album, self.messages, device.name)
        self.keying, self.finely = Keying(folder, self.jobs, device.name), Finely(folder, self.gallery, self.jobs)
        self.preferences, self._style = self._remembered()
        self.preferences = self.preferences.changed({"unpainted": unpainted} if unpainted else {})
        self._picture: BackgroundPicture | None = None
        self._begin_with(background)
        self._beneath: Style | None = None
        self._doubted: str | None = None  # the painting that may be of another photograph, while it is chosen
        self._note_loaded()
        self._is_forgetful = False
        self._remember()
        if virtual_camera:
            self.outputs.start_virtual_camera()
        self._revision, self._wish = 0, object()  # stands for the painting that was asked for last
        self._lock = threading.RLock()
        self._looks: WeakKeyDictionary[Choice, Preferences] = WeakKeyDictionary()
        first = sources.first_choice(self.preferences.camera)
        self.stage = Stage(sources, first, self.outputs, self.messages, device, self._go_back_to)
        self._show(afresh=True)
        self.over = PaintingOver(folder.painted_over, self.gallery, self._show_save, self.messages)
        self.over.follow(self.preferences.painting)

    def state(self) -> dict[str, Any]:
        """What the page shows. `revision` rises with each change of look."""
        revision, stage, seconds = self._revision, self.stage, self.outputs.session.recorded_seconds
        return {
            "revision": revision,
            "offer": {
                "methods": [name for name, each in METHODS.items() if each.needs_painting],
                "network_hint": NETWORK.hint,
                "menu": _menu(),
                "regions": REGIONS,
                "stroke_sizes": STROKE_SIZES,
                "museum": {"kinds": list(museum.KINDS), "ready": museum.READY},
            },
            "look": {name: getattr(self.preferences, name) for name in _LOOK} | {"source": stage.source_key},
            "has_background_picture": self._picture is not None,
            "portrait": self._style.is_portrait,
            "suits": self._method() is METHODS[self.preferences.method],
            "painted_over": self.over.state(),
            "clip": self.keying.state(),
            "sources": list(self.sources.labels.items()),
            "stage": {
                "status": stage.status,
                "problem": stage.problem,
                "preparing": stage.is_preparing,
                "compiling": stage.is_compiling,
                "mirror": stage.is_camera,
            },
            "recording": None if seconds is None else int(seconds),
            "virtual_camera": self.outputs.session.virtual_device,
            "sitting": self.outputs.sitting.number,
            "may_paint_tiles": stage.has_time_to_spare,
            "picture_key": self.preferences.picture_key,
            "port_lasts": self._port_lasts,
            "paintings": [
                {name: value for name, value in vars(entry).items() if name != "path"}
                for entry in self.gallery.entries.values()
            ],
            "album": [vars(item) | {"finely": self.finely.offers(item.name)} for item in self.album.items.values()],
            "jobs": [asdict(job) for job in self.jobs.listed()],
        }

    def refresh(self) -> None:
        """Look again for cameras, and for files that were put in the folder or taken out."""
        self.sources.refresh()
        self.gallery.refresh()
        self.album.refresh()

    def change(self, changes: Mapping[str, object], style: Style | None = None) -> int:
        """Apply and remember all of `changes`, or none. `style` is the painting's, if it has just been loaded.

        Returns the revision that has them.
        """
        if "painting" in changes:
            self._wish = object()
        return self._change(changes, style)

    def _change(self, changes: Mapping[str, object], style: Style | None) -> int:
        changes = dict(changes)
        key = self.sources.check(changes.pop("source")) if "source" in changes else None
        if unknown := changes.keys() - set(_LOOK):
            raise StylecamError(f"there is no setting {min(unknown)!r}")
        if key and key.startswith((CAMERA, BROWSER)):
            changes["camera"] = key.removeprefix(CAMERA)
        with self._lock:
            before, after = self.preferences, self.preferences.changed(changes)
            if after.background == PICTURE and not self._picture:
                raise StylecamError("no picture has been chosen for the background yet")
            is_new = after.painting != before.painting or ("painting" in changes and self.over.ignores(after.painting))
            if is_new:
                self.gallery.refresh()  # the file that it last saw may have gone
                after = replace(after, painting=self.gallery.find(after.painting).name)
            if style is None and is_new:
                with self.stage.giving_way():
                    style = style_at(self.gallery.find(after.painting).path)
            self.preferences, self._style = after, style or self._style
            if style:
                self._note_loaded()
            self._show(afresh=bool(style) or any(getattr(before, n) != getattr(after, n) for n in _NEED_A_RENDERER))
            if key:
                if key != self.stage.source_key:
                    self.outputs.sitting.forget()
                self.stage.use_source(key)
            if "painting" in changes and after.painting in self.gallery.entries:
                self.over.follow(after.painting)
            self._revision += 1
            self._remember()
            return self._revision

    def add_painting(self, file: Path) -> None:
        wish = self._wish = object()
        with self.stage.giving_way():
            entry, style = self.gallery.add(file)
            self._grant(wish, entry.name, style)

    def use_background(self, file: Path) -> None:
        picture = picture_in(file)
        with self._lock:
            self._picture = kept_as(picture, self.folder.background)
            self.change({"background": PICTURE})

    def add_from_museum(self, number: int) -> bool:
        """Returns whether it is painted with, which it is unless another has been chosen meanwhile."""
        wish = self._wish = object()
        name = self.finder.take(number)
        self.gallery.refresh()
        return self._grant(wish, name)

    def paint_over(self) -> None:
        """Save the present frame for the user to paint on. The look stays until they do, so no call sees it bare."""
        if (painted := self.outputs.feed.latest) is None:
            raise StylecamError("there is no picture to paint over yet")
        painting = self.over.begin(painted.frame.image)
        with self.stage.giving_way():  # the photograph is looked at now, so that the first save shows as soon as any
            styles = [style_at(painting)._over(self._beneath)]
            pick(AUTO, styles).method.painter_for(styles, self.preferences.settings()).check()

    def take_sitting(self) -> bool:
        """Keep the present frame for the gallery's tiles, if it shows somebody."""
        painted = self.outputs.feed.latest
        return bool(painted and self.stage.has_time_to_spare and self.outputs.sitting.take(painted.frame.image))

    def sitter_in(self, name: str) -> bytes:
        entry = self.gallery.find(name)
        picture = self.outputs.sitting.painted(entry.path, entry.stamp, may_paint=self.stage.has_time_to_spare)
        if picture is None:
            raise StylecamError("there is no picture of you to paint just now")
        return picture

    def remove_painting(self, name: str) -> None:
        with self._lock:
            self.gallery.remove(self.gallery.find(name))
            if name == self.preferences.painting:
                self.change({"painting": DEFAULT})

    def correct_painting(self, name: str, draft: Mapping[str, object]) -> None:
        """Save the editor's corrections, and paint with them. A built-in painting is copied first."""
        entry = self.gallery.find(name)
        corrections = editor.drafted(entry.path, draft)
        if entry.own or not editor.is_empty(corrections):
            entry = self.gallery.own_copy(entry)
            editor.save(entry.path, corrections)
            self.gallery.refresh()
        self.change({"painting": entry.name}, style_at(entry.path))

    def paint_file(self, file: Path) -> None:
        """Queue a photograph or a video, in the present look. A file is no call, so what was left bare stays so."""
        with self._lock:
            look, method, picture, style = self.preferences, self._method(), self._picture, self._style
        self.gallery.refresh()
        settings = replace(look.settings(picture), unpainted=Settings.unpainted)
        entry = self.gallery.find(look.painting)  # the job has a copy of that too, since its file may move meanwhile
        entry = replace(entry, path=copied_to(file.with_name(".painting"), entry.path, style))
        self.jobs.add(file, entry, method.name, settings)

    def snapshot(self) -> None:
        with self._lock:
            name, photograph = self.outputs.snapshot()
            style, look = self._style, self.preferences.settings(self._picture)
            if NEAREST.suits(style):
                if look.background == AUTO_BACKGROUND and look.region == "all":  # a room that was hidden stays so
                    look = replace(
                        look, background=pick(self._method(), [style]).method.painter_class().live_background
                    )
                self.finely.keep(name, Taken(photograph, self.preferences.painting, look))

    def remove_from_album(self, name: str) -> None:
        self.album.remove(name)
        self.finely.forget(name)

    def renew_picture_key(self) -> None:
        with self._lock:
            renewed = replace(self.preferences, picture_key=new_key())
            renewed.save(self.folder.preferences)
            self.preferences = renewed

    def close(self) -> None:
        self.over.close()
        self.stage.close()
        self.outputs.session.stop_virtual_camera()
        self.jobs.close()
        self.keying.close()
        self.outputs.sitting.close()

    def _grant(self, wish: object, name: str, style: Style | None = None) -> bool:
        with self._lock:
            if is_latest := wish is self._wish:
                self._change({"painting": name}, style)
            return is_latest

    def _show_save(self, entry: GalleryEntry) -> None:
        with self.stage.giving_way():
            is_chosen = entry.name == self.preferences.painting
            self.change({"painting": entry.name} | ({} if is_chosen else {"method": AUTO.name}), style_at(entry.path))

    def _remembered(self) -> tuple[Preferences, Style]:
        preferences = read_preferences(self.folder.preferences, self.messages.post)
        try:
            entry = self.gallery.find(preferences.painting)
            return replace(preferences, painting=entry.name), style_at(entry.path)
        except StylecamError as error:
            self.messages.post(f"{error}; starting with the default painting", topic="painting")
            return replace(preferences, painting=DEFAULT), style_at(self.gallery.find(DEFAULT).path)

    def _begin_with(self, background: str | None) -> None:
        """One of `Settings`' backgrounds, or else the remembered one."""
        if isinstance(background, BackgroundPicture):
            self._picture, background = kept_as(background, self.folder.background), PICTURE
        self.preferences = self.preferences.changed({"background": background} if background else {})
        try:
            self._picture = self._picture or picture_in(self.folder.background)
        except StylecamError as error:
            if self.preferences.background == PICTURE:
                self.messages.post(f"{error}; the painting is the background instead")
                self.preferences = replace(self.preferences, background=PAINTING)

    def _note_loaded(self) -> None:
        """A painting over a frame is copied. The last other one is remembered, for what that leaves bare."""
        if self._style._pair and self._style._path:
            keep(self._style._path, self._style)
        doubted, self._doubted = self._doubted, self.preferences.painting if self._style._doubt else None
        if self._style._doubt and self._doubted != doubted:  # and not at every save of an abstract drawing
            self.messages.post(self._style._doubt, topic="doubt")
        elif doubted and not self._doubted:
            self.messages.settle("doubt")
        if self._style._model:
            return
        if not self._style._pair:
            self._beneath = self._style
            self.preferences = replace(self.preferences, underpainting=self.preferences.painting)
        elif self._beneath is None:
            with suppress(StylecamError):  # the default one serves
                if not (entry := self.gallery.find(self.preferences.underpainting)).painted_over:
                    self._beneath = style_at(entry.path)

    def _remember(self) -> None:
        """A full disk is no reason to stop the picture, nor to complain at every step of a slider."""
        try:
            self.preferences.save(self.folder.preferences)
            if self._is_forgetful:
                self.messages.settle("settings")
            self._is_forgetful = False
        except StylecamError as error:
            if not self._is_forgetful:
                self.messages.post(f"{error}; the settings will not be remembered", topic="settings")
            self._is_forgetful = True

    def _method(self) -> Method:
        return suited(METHODS[self.preferences.method], self._style)

    def _show(self, *, afresh: bool) -> None:
        if afresh:
            self._choice = self.stage.choice_of(self._style._over(self._beneath), self._method())
            self._looks[self._choice] = self.preferences
        self.stage.show(self._choice, self.preferences.settings(self._picture))

    def _go_back_to(self, shown: Choice) -> None:
        """Make the controls agree with the picture again."""
        self.change({name: getattr(self._looks[shown], name) for name in _NEED_A_RENDERER})


def _menu() -> dict[str, dict[str, object]]:
    return {
        name: {"title": each.title, "hint": each.hint, "needs_portrait": each.needs_portrait}
        for name, each in METHODS.items()
    }
