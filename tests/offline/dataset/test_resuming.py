"""Running again, over a dataset that is finished, changed or broken off."""

import errno
import hashlib
import json
import os
import shutil
import sys
import tracemalloc
from pathlib import Path

import pytest

from stylecam import StylecamError, stylize_dataset
from stylecam.offline.dataset.settings import SPLITS
from stylecam.offline.dataset.sources import Source
from stylecam.offline.dataset.store import Store
from stylecam.offline.dataset.tasks import Outcome
from stylecam.offline.dataset.worker import Worker
from tests.offline.dataset.folders import SMALL, contents, film, manifest, save, sitter
from tests.pictures import terrain


def names(items):
    return [(item.source, item.frame) for item in items]


def test_a_second_run_paints_nothing_and_writes_nothing(given, copies, tanguy):
    photos, dataset = copies
    (photos / "a.jpg").touch()
    before = {path: path.stat().st_mtime_ns for path in dataset.rglob("*.*")}
    assert stylize_dataset(photos, dataset, tanguy, **SMALL) == {"kept": 6, "damaged": 2, "no-face": 1}
    assert given == []
    assert {path: path.stat().st_mtime_ns for path in dataset.rglob("*.*")} == before


def test_files_that_were_deleted_or_cut_short_are_made_again_and_no_others(given, copies, reference, tanguy):
    photos, dataset = copies
    items = manifest(dataset)
    (dataset / items[1]["files"]["photo"]["path"]).unlink()
    (dataset / items[7]["files"]["painted"]["path"]).write_bytes(b"")
    (dataset / "report.html").unlink()
    (dataset / "train/.stylecam-0123456789ab.part").write_text("half")
    (dataset / ".stylecam-journal.jsonl").write_text('{"version": 1, "id": "to')
    reports = []
    stylize_dataset(photos, dataset, tanguy, progress=lambda *report: reports.append(report), **SMALL)
    assert names(given) == [("a.jpg", None), ("test/talk.mp4", 4)]
    assert sorted(set(reports)) == [(7, 9), (8, 9), (9, 9)]
    assert contents(dataset) == contents(reference)


def test_sources_that_changed_came_or_went_give_what_a_fresh_run_gives(given, copies, tanguy, tmp_path):
    photos, dataset = copies
    splits = {item["source"]: item["split"] for item in manifest(dataset)}
    stamp = (photos / "a.png").stat()
    save(photos / "a.png", terrain(64, 64))
    os.utime(photos / "a.png", ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    film(photos / "test/talk.mp4", [sitter(5)], 4)
    (photos / "a.jpg").rename(photos / "b.jpg")
    (photos / "Zoë & co.webp").unlink()
    mine = dataset / "train/mine.png"
    mine.write_text("not the dataset's")
    stylize_dataset(photos, dataset, tanguy, prune=True, **SMALL)
    assert names(given) == [("a.png", None), ("b.jpg", None), ("test/talk.mp4", 0)]
    assert given[1].split == splits["a.jpg"]
    mine.unlink()
    stylize_dataset(photos, tmp_path / "fresh", tanguy, **SMALL)
    assert contents(dataset) == contents(tmp_path / "fresh")


def test_only_files_that_the_dataset_lists_are_deleted(given, copies, tanguy):
    photos, dataset = copies
    item = manifest(dataset)[1]
    stem, split = item["id"], item["split"]
    mine = [f"{split}/painted/{stem}_retouched.png", f"{split}/painted/{stem}.json", f"{split}/depth/{stem}.png"]
    mine += [f"{split}/photo/{stem}.jpg", f"extras/{stem}.png", f"set-aside/blurred/{stem}.jpg", f"../{stem}.png"]
    mine += [f"{name}/metadata.jsonl" for name in SPLITS if not (dataset / name).exists()]
    for name in mine:
        (dataset / name).parent.mkdir(parents=True, exist_ok=True)
        (dataset / name).write_text("mine")
    (dataset / split / "empty").mkdir()
    (dataset / ".stylecam-journal.jsonl").write_text(json.dumps({"writing": [f"train/../../{stem}.png"]}))
    (photos / item["source"]).unlink()
    stylize_dataset(photos, dataset, tanguy, prune=True, **SMALL)
    assert not any((dataset / file["path"]).exists() for file in item["files"].values())
    assert {(dataset / name).read_text() for name in mine} == {"mine"}
    assert (dataset / split / "empty").is_dir()


def test_a_file_that_was_written_just_before_a_kill_goes_when_its_source_has(given, copies, tanguy, monkeypatch):
    photos, dataset = copies
    before = contents(dataset)
    save(photos / "new.png", sitter(9))
    with monkeypatch.context() as patch:
        patch.setattr(Store, "line", lambda store, item: sys.exit())
        with pytest.raises(SystemExit):
            stylize_dataset(photos, dataset, tanguy, **SMALL)
    assert len(list(dataset.rglob("new-*"))) == 2
    (photos / "new.png").unlink()
    stylize_dataset(photos, dataset, tanguy, **SMALL)
    assert contents(dataset) == before


@pytest.mark.parametrize("missing", [["a.jpg"], ["a.jpg", "a.png", "hills.png", "test/talk.mp4", "Zoë & co.webp"]])
def test_the_pairs_of_missing_sources_are_kept_until_they_are_pruned(given, copies, reference, tanguy, missing):
    photos, dataset = copies
    for name in missing:
        (photos / name).unlink()
    with pytest.warns(UserWarning, match=f"lacks {len(missing)} of the 8 files .* their pairs are kept, and --prune"):
        stylize_dataset(photos, dataset, tanguy, **SMALL)
    assert contents(dataset) == contents(reference)
    stylize_dataset(photos, dataset, tanguy, prune=True, **SMALL)
    assert not set(missing) & {item["source"] for item in manifest(dataset)}
    assert len(list(dataset.rglob("*.[jp][pn]g"))) == sum(len(item["files"]) for item in manifest(dataset))


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
@pytest.mark.parametrize(("name", "left"), [("test", 3), ("a.jpg", 5)])
def test_the_pairs_behind_a_link_to_an_unplugged_drive_are_kept(given, copies, reference, tanguy, tmp_path, name, left):
    photos, dataset = copies
    (photos / name).rename(tmp_path / "unplugged")
    (photos / name).symlink_to(tmp_path / "drive")
    with pytest.warns(UserWarning, match=f"{name}: .*pairs .*are kept"):
        stylize_dataset(photos, dataset, tanguy, **SMALL)
    assert contents(dataset) == contents(reference)
    assert stylize_dataset(photos, dataset, tanguy, prune=True, **SMALL)["kept"] == left


def test_half_a_pair_whose_source_is_missing_is_kept_but_not_offered_for_training(given, copies, tanguy):
    photos, dataset = copies
    item = manifest(dataset)[1]
    (photos / item["source"]).unlink()
    (dataset / item["files"]["painted"]["path"]).unlink()
    for _ in range(2):
        assert stylize_dataset(photos, dataset, tanguy, **SMALL)["unreadable"] == 1
    assert (dataset / item["files"]["photo"]["path"]).exists()
    assert not any(item["id"] in path.read_text() for path in dataset.rglob("metadata.jsonl"))


def test_another_folder_of_photographs_is_refused_unless_the_old_pairs_are_to_go(given, copies, reference, tanguy):
    photos, dataset = copies
    with pytest.raises(StylecamError, match=r"lacks 8 of the 8 files that .* give --prune"):
        stylize_dataset(photos / "test/dev 1", dataset, tanguy, **SMALL)
    assert contents(dataset) == contents(reference)
    assert stylize_dataset(photos / "test/dev 1", dataset, tanguy, prune=True, **SMALL) == {"kept": 1}
    assert len(list(dataset.rglob("*.png"))) == 2


def test_what_cannot_be_read_today_keeps_its_pairs(given, copies, reference, tanguy, monkeypatch):
    def refusing(function, name):
        def refuse(subject):
            if Path(getattr(subject, "path", subject)) == photos / name:
                raise PermissionError(errno.EACCES, "Permission denied")
            return function(subject)

        return refuse

    photos, dataset = copies
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refusing(os.scandir, "test"))
        patch.setattr(Source, "sha256", refusing(Source.sha256, "a.jpg"))
        with pytest.warns(UserWarning, match="permission denied") as notices:
            stylize_dataset(photos, dataset, tanguy, **SMALL)
    assert [str(notice.message).partition(":")[0] for notice in notices] == ["test", str(photos), "a.jpg"]
    assert contents(dataset) == contents(reference)


def test_an_item_that_failed_costs_only_itself_and_is_tried_again(given, copies, reference, tanguy, monkeypatch):
    photos, dataset = copies
    shutil.rmtree(dataset / "set-aside")
    with monkeypatch.context() as patch:
        patch.setattr("stylecam.offline.dataset.worker.faces_in", lambda image, portrait: 1 / 0)
        assert stylize_dataset(photos, dataset, tanguy, **SMALL) == {"kept": 6, "damaged": 2, "failed": 1}
    assert manifest(dataset)[4]["detail"] == "ZeroDivisionError: division by zero"
    stylize_dataset(photos, dataset, tanguy, **SMALL)
    assert contents(dataset) == contents(reference)


def test_a_file_that_there_was_no_memory_for_is_not_called_damaged(
    given, photos, reference, tanguy, tmp_path, monkeypatch
):
    def exhaust(*arguments, **options):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr("PIL.Image.open", exhaust)
        patch.setattr("av.open", exhaust)
        with pytest.warns(UserWarning, match="out of memory: try fewer --workers, or a smaller --size"):
            assert stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL) == {"kept": 0, "failed": 8}
    stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL)
    assert contents(tmp_path / "out") == contents(reference)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"size": (128, 128)}, r"size \[96, 96\], not \[128, 128\]"),
        ({"seed": 3, "layout": "pix2pix"}, 'seed 0, not 3; layout "imagefolder", not "pix2pix"'),
        ({"style": "harvest"}, "style pere-tanguy, not harvest"),
        ({"style": "pere-tanguy.png"}, "another painting named pere-tanguy"),
    ],
)
def test_other_settings_are_refused_by_name(copies, reference, tanguy, tmp_path, monkeypatch, change, words):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "pere-tanguy.png", terrain(64, 64))
    with pytest.raises(StylecamError, match=f"was made with other settings \\({words}\\)"):
        stylize_dataset(*copies, **{"style": tanguy} | SMALL | change)
    assert contents(copies[1]) == contents(reference)


def test_the_same_settings_spelled_otherwise_are_the_same(given, copies, reference, tanguy):
    stylize_dataset(*copies, tanguy, align=True, size=[96, 96], split=[0.9, 0.05, 0.05], fps=1, min_face=64)
    assert contents(copies[1]) == contents(reference)


@pytest.mark.parametrize(("text", "message"), [('"version": 3', "made by a newer stylecam"), ("]", "is damaged")])
def test_a_description_that_cannot_be_understood_is_refused(copies, tanguy, text, message):
    path = copies[1] / "dataset.json"
    path.write_text(path.read_text().replace('"version": 1', text))
    with pytest.raises(StylecamError, match=message):
        stylize_dataset(*copies, tanguy, **SMALL)


def test_a_full_disk_stops_the_run_and_it_goes_on_afterwards(given, photos, reference, tanguy, tmp_path, monkeypatch):
    write, written = Path.write_bytes, []

    def write_until_full(path, data):
        written.extend([path] * (len(data) > 100))  # pictures, and not the probes for room
        write(path, data[:100] if len(written) > 5 else data)
        if len(written) > 5:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_until_full)
        with pytest.raises(StylecamError, match=r"\.(png|jpg): cannot be written: no space left on device; once"):
            stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL)
    left = contents(tmp_path / "out")
    assert left.pop(".stylecam-journal.jsonl")
    assert left.items() < contents(reference).items()
    given.clear()
    stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL)
    assert not {"Zoë & co.webp", "a.jpg"} & {item.source for item in given}
    assert contents(tmp_path / "out") == contents(reference)


def test_a_dataset_of_version_1_goes_on_without_being_painted_again(given, tmp_path):
    """As the first release wrote it, less a setting, as if that were newer. Never change it to make this pass."""
    painting = terrain(64, 64)
    digest = hashlib.sha256(b"(64, 64, 3)" + painting.tobytes()).hexdigest()
    settings = {
        "method": "auto",
        "strength": 1,
        "stroke_size": 1,
        "keep_colors": False,
        "region": "all",
        "seed": 0,
        "size": None,
        "align": False,
        "fps": 1,
        "layout": "imagefolder",
        "format": "png",
        "save": [],
        "split": [0.9, 0.05, 0.05],
        "min_face": None,
        "min_likeness": 0.6,
    }
    files = {role: {"path": f"train/{role}/me-2633f8f2bf9f4572.png", "bytes": 3} for role in ("photo", "painted")}
    item = {
        "version": 1,
        "id": "me-2633f8f2bf9f4572",
        "source": "old/Me.jpg",
        "sha256": "2744ccd10c7533bd736ad890f9dd5cab2adb27b07d500b9493f29cdc420cb2e0",
        "frame": None,
        "time": None,
        "sample": 0,
        "last": True,
        "style": "array",
        "method": "split-match",
        "seed": 2298036759,
        "split": "train",
        "status": "kept",
        "detail": "",
        "scores": {"likeness": 0.9},
        "files": files,
        "settings": settings,
    }
    description = {"format": "stylecam-dataset", "version": 1, "styles": {"array": digest}, "settings": settings}
    texts = {"in/old/Me.jpg": "me", "out/dataset.json": json.dumps(description), "out/manifest.jsonl": json.dumps(item)}
    for name, text in (texts | {f"out/{file['path']}": "png" for file in files.values()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert stylize_dataset(tmp_path / "in", tmp_path / "out", painting) == {"kept": 1}
    assert given == []
    (tmp_path / "out" / files["photo"]["path"]).unlink()
    stylize_dataset(tmp_path / "in", tmp_path / "out", painting)
    assert [(each.id, each.seed, each.split) for each in given] == [(item["id"], item["seed"], "train")]


def test_the_parent_s_memory_does_not_grow_with_the_items(given, tanguy, tmp_path, monkeypatch):
    def peak(count):
        (tmp_path / f"in{count}").mkdir()
        for number in range(count):
            (tmp_path / f"in{count}/{number}.jpg").write_text(str(number))
        tracemalloc.start()
        try:
            counts = stylize_dataset(tmp_path / f"in{count}", tmp_path / f"out{count}", tanguy)
            assert counts["no-face"] == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    def run(worker, task):
        given.clear()
        return Outcome.without_files(task.items, "no-face", "")

    monkeypatch.setattr(Worker, "run", run)
    peak(1)  # loads what is loaded once
    assert peak(1000) < peak(100) + 150_000  # an item held in memory takes over 1,000 bytes
