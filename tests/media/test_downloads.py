import time

import pytest

from stylecam.errors import StylecamError
from stylecam.media.downloads import download
from tests.style.stand_in_museum import Site


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Site() as site:
        yield site


def fetched(site, answer, path="/a", **options):
    site.answers[path] = answer
    return download(site.origin + path, "the site", **{"most_bytes": 1000, "seconds": 60} | options)


def trickle(handler):
    handler.reply(b"", Content_Length=900)
    for _ in range(900):
        handler.wfile.write(b".")
        time.sleep(0.05)


def test_an_address_may_have_spaces_and_accents_and_be_redirected(site):
    site.answers["/b"] = b"found"
    assert fetched(site, lambda handler: handler.reply(b"moved", 302, Location="/b"), "/le café.jpg") == b"found"


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (bytes(1001), "sent more than the limit of 0.001 MB"),
        (lambda handler: handler.reply(bytes(1001), Content_Length=None), "sent more than the limit"),
        (lambda handler: handler.reply(b"half", Content_Length=8), "its answer was cut short"),
        (lambda handler: handler.wfile.write(b"no protocol\r\n"), "its answer was cut short, or damaged"),
        (lambda handler: handler.reply(b"", 503), "answered with error 503 Service Unavailable"),
        (lambda handler: handler.reply(b"", 302, Location="/a"), "answered with error 302"),
    ],
    ids=["large", "large with no length", "cut short", "garbled", "status", "circle"],
)
def test_a_bad_answer_is_named(site, answer, words):
    with pytest.raises(StylecamError, match=f"^the site: {words}"):
        fetched(site, answer)


def test_an_answer_that_trickles_is_given_up(site):
    with pytest.raises(StylecamError, match="took too long"):
        fetched(site, trickle, seconds=0.3)


def test_a_redirection_to_a_site_that_is_not_allowed_is_not_followed(site):
    with Site() as other, pytest.raises(StylecamError, match="points to another site"):
        fetched(
            site,
            lambda handler: handler.reply(b"", 302, Location=other.origin),
            allowed=lambda address: address.startswith(site.origin + "/"),
        )
    assert other.asked == []


def test_a_site_that_is_not_there(site):
    site.close()
    with pytest.raises(StylecamError, match=r"cannot be reached \(connection refused\). Check that you are online"):
        fetched(site, b"")


@pytest.mark.parametrize("address", ["http://", "http://[", "http://127.0.0.1:port/a"])
def test_a_malformed_address_is_named(site, address):
    with pytest.raises(StylecamError, match="is not a valid address"):
        download(address, "it", most_bytes=1, seconds=60)
