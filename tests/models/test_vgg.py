"""Getting VGG-16's weights, from a stand-in for their site or from a folder."""

import re
from contextlib import nullcontext

import numpy as np
import pytest

from stylecam import StylecamError
from stylecam.media.files import digest_of
from stylecam.models import vgg
from stylecam.system.progress import Audience, reporting_to
from tests.style.stand_in_museum import Site

PUBLISHED = np.random.default_rng(0).bytes(vgg.SPANS[-1].stop + 1000)
NEEDED = b"".join(PUBLISHED[span.start : span.stop] for span in vgg.SPANS)
load = vgg.convolutions.__wrapped__


class Heard(Audience):
    def __init__(self):
        self.notices, self.shares = [], []

    def say(self, text):
        self.notices.append(text)

    def follow(self, task):
        return nullcontext(self.shares.append)


def in_ranges(handler, content=PUBLISHED):
    first, last = map(int, re.fullmatch(r"bytes=(\d+)-(\d+)", handler.headers["Range"]).groups())
    handler.reply(content[first : last + 1], 206)


@pytest.fixture
def heard():
    with reporting_to(heard := Heard()):
        yield heard


@pytest.fixture
def site(monkeypatch, tmp_path):
    """It redirects, as the real one does."""
    with Site() as site:
        site.answers |= {"/file": lambda handler: handler.reply(b"", 302, Location="/kept"), "/kept": in_ranges}
        monkeypatch.setattr(vgg, "ADDRESS", f"{site.origin}/file")
        monkeypatch.setattr(vgg, "SHA256", digest_of([NEEDED]))
        monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path / "cache"))
        yield site


def test_only_the_convolutions_are_fetched_once_with_a_notice_and_progress(site, heard, tmp_path):
    first, second = load(), load()
    assert [each.name for each in first] == ["1_1", "1_2", "2_1", "2_2", "3_1", "3_2", "3_3", "4_1", "4_2", "4_3"]
    assert first[-1].weight.tobytes() == second[-1].weight.tobytes()
    assert (tmp_path / "cache" / vgg.KEPT).read_bytes() == NEEDED
    assert [path for path, _ in site.asked] == ["/file", "/kept"] * 2
    assert ["31 MB" in line and "BSD" in line for line in heard.notices] == [True]
    assert (heard.shares, heard.shares[-1]) == (sorted(heard.shares), 1)


def test_a_damaged_copy_is_fetched_again(site, heard, tmp_path):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / vgg.KEPT).write_bytes(NEEDED[:-1])
    load()
    assert (tmp_path / "cache" / vgg.KEPT).read_bytes() == NEEDED


def test_what_does_not_match_the_checksum_is_not_kept(site, heard, tmp_path):
    site.answers["/kept"] = lambda handler: in_ranges(handler, PUBLISHED[::-1])
    with pytest.raises(StylecamError, match="does not match the checksum"):
        load()
    assert not list(tmp_path.rglob("*.bin"))


def test_offline_gives_one_line(site, heard):
    site.close()
    with pytest.raises(StylecamError, match=r"^huggingface.co, from which VGG-16 .* Check that you are online$"):
        load()
    assert heard.notices == []


@pytest.mark.parametrize("name", [vgg.PUBLISHED, vgg.KEPT])
def test_a_folder_serves_without_the_network(site, tmp_path, name):
    (tmp_path / name).write_bytes(NEEDED if name == vgg.KEPT else PUBLISHED)
    assert load(tmp_path)[0].bias.tobytes() == NEEDED[:256]
    assert site.asked == []


def test_a_wrong_folder_is_named(site, tmp_path):
    for folder, cause in ((tmp_path / "none", "no such folder"), (tmp_path, "model.safetensors: no such file")):
        with pytest.raises(StylecamError, match=cause):
            load(folder)
    (tmp_path / vgg.PUBLISHED).write_text("version https://git-lfs")
    with pytest.raises(StylecamError, match="is damaged, or is not from"):
        load(tmp_path)
    assert site.asked == []
