import pytest

from stylecam import Style, StylecamError
from stylecam.style.web import downloaded
from tests.style.stand_in_museum import jpeg

FIRST, SECOND = jpeg(60, 40, 1), jpeg(60, 40, 2)


@pytest.fixture
def site(museum, monkeypatch, tmp_path):
    monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path))
    return museum


def test_a_picture_is_sent_again_only_if_it_has_changed(site):
    def answer(handler):
        is_known = handler.headers["If-None-Match"] == tag
        sent.append(not is_known)
        handler.reply(b"" if is_known else content, 304 if is_known else 200, ETag=tag)

    site.answers["/a.jpg"], sent = answer, []
    for tag, content in (('"1"', FIRST), ('"1"', FIRST), ('"2"', SECOND)):  # noqa: B007
        assert downloaded(f"{site.origin}/a.jpg", pytest.fail).read_bytes() == content
    assert sent == [True, False, True]


def test_the_copy_serves_when_the_server_fails_and_that_is_said(site):
    site.answers["/a.jpg"], address, told = FIRST, f"{site.origin}/a.jpg?secret", []
    copy = downloaded(address, pytest.fail)
    for site.answers["/a.jpg"] in (lambda handler: handler.reply(b"", 429), b"<html>Sign in", SECOND[:300]):
        assert downloaded(address, told.append).read_bytes() == FIRST
    assert [each.endswith("the copy that was fetched before") and "secret" not in each for each in told] == [True] * 3
    site.close()
    with pytest.warns(UserWarning, match="cannot be reached"):
        assert Style(address).name == "a"
    copy.write_bytes(FIRST[:300])
    with pytest.raises(StylecamError, match="cannot be reached"):
        downloaded(address, pytest.fail)


@pytest.mark.parametrize("served", [960, 500])
def test_a_width_that_wikimedia_refuses_gives_way_to_the_nearest_that_it_has(site, served):
    path = "/wikipedia/commons/thumb/e/ec/Field.jpg/{}px-Field.jpg".format
    for width in (800, 960, 500):
        site.answers[path(width)] = FIRST if width == served else lambda handler: handler.reply(b"", 400)
    assert downloaded(site.origin + path(800), pytest.fail).read_bytes() == FIRST
