from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import cv2
import numpy as np
import pytest

from stylecam import Style
from stylecam.models.face import Face
from stylecam.style import cache
from stylecam.style.sitter import Sitter
from tests.pictures import terrain

PAINTING = terrain(120, 90)
SITTER = Sitter(Face(np.arange(956, dtype=np.float32).reshape(478, 2)), cv2.resize(PAINTING[..., 0] % 4, (320, 240)))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def finder(folder, monkeypatch):
    monkeypatch.setattr(cache, "find_sitter", mock.Mock(return_value=SITTER))
    return cache.find_sitter


def is_the_sitter(found):
    return np.array_equal(found.face.points, SITTER.face.points) and np.array_equal(found.found, SITTER.found)


def encrypted(archive):
    flags = archive.index(b"PK\1\2") + 8
    return archive[:flags] + b"\1" + archive[flags + 1 :]


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("sitter", [SITTER, None])
def test_a_painting_is_looked_at_once_whether_or_not_it_is_a_portrait(finder, folder, monkeypatch, sitter):
    finder.return_value = sitter
    monkeypatch.setattr(cache, "lettering_of", mock.Mock(return_value=np.zeros((240, 320), bool)))
    assert [Style(PAINTING).is_portrait for _ in range(2)] == [sitter is not None] * 2
    assert (finder.call_count, cache.lettering_of.call_count, len(files_in(folder))) == (1, 1, 3)


def test_what_is_remembered_is_what_was_found(finder):
    cache.cached_sitter(PAINTING)
    assert is_the_sitter(cache.cached_sitter(PAINTING))


def test_another_pixel_another_shape_or_another_version_is_another_entry(finder, monkeypatch):
    retouched = PAINTING.copy()
    retouched[-1, -1, -1] ^= 1
    for painting in (PAINTING, retouched, PAINTING.reshape(120, 90, 3)):
        cache.cached_sitter(painting)
    monkeypatch.setattr(cache, "VERSION", cache.VERSION + 1)
    cache.cached_sitter(PAINTING)
    assert finder.call_count == 4


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda path: path.write_bytes(b""), id="empty"),
        pytest.param(lambda path: path.write_text("not an archive"), id="text"),
        pytest.param(lambda path: path.write_bytes(path.read_bytes()[:3000]), id="cut short"),
        pytest.param(lambda path: path.write_bytes(path.read_bytes().replace(b"\x80\x3f", b"\0\0")), id="rotted"),
        pytest.param(lambda path: np.savez(path, portrait=True), id="incomplete"),
        pytest.param(lambda path: path.write_bytes(encrypted(path.read_bytes())), id="flag flipped"),
    ],
)
def test_a_damaged_entry_is_made_again(finder, folder, damage):
    cache.cached_sitter(PAINTING)
    damage(*files_in(folder))
    assert all(is_the_sitter(cache.cached_sitter(PAINTING)) for _ in range(2))
    assert finder.call_count == 2


def test_no_damaged_byte_of_a_header_gives_another_sitter(finder, folder):
    cache.cached_sitter(PAINTING)
    (path,) = files_in(folder)
    sound = path.read_bytes()
    header = sound.rindex(b"{'descr'")
    for place in range(header, sound.index(b"}", header)):
        path.write_bytes(sound[:place] + b"1" + sound[place + 1 :])
        assert is_the_sitter(cache.cached_sitter(PAINTING))


def test_a_cache_that_cannot_be_written_only_costs_time(finder, folder):
    folder.write_text("a file where the folder should be")
    assert all(is_the_sitter(cache.cached_sitter(PAINTING)) for _ in range(2))


def test_writers_that_race_leave_one_whole_entry(finder, folder):
    with ThreadPoolExecutor(4) as threads:
        assert all(map(is_the_sitter, threads.map(cache.cached_sitter, [PAINTING] * 16)))
    assert len(files_in(folder)) == 1
