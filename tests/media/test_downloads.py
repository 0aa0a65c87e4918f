import shutil
import ssl
import subprocess
import sys
import time
from importlib.metadata import version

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
    return download(site.origin + path, "the site", **{"most_bytes": 1000, "seconds": 60} | options).content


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


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="uses Linux's roots, and openssl")
def test_the_systems_roots_are_trusted_where_python_has_none_and_no_others_are(monkeypatch, tmp_path):
    key, root = tmp_path / "key.pem", tmp_path / "root.pem"
    making = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    making += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *making.split(), "-keyout", key, "-out", root], check=True, capture_output=True)
    (secure := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(root, key)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "absent"))
    with Site(secure) as site:
        with pytest.raises(StylecamError, match="its certificate cannot be trusted"):
            fetched(site, b"found")
        monkeypatch.setattr("truststore._openssl._CA_FILE_CANDIDATES", [str(root)])
        assert fetched(site, b"found") == b"found"


def test_the_agent_has_the_version_and_any_contact_that_the_user_gives(site, monkeypatch):
    def echo(handler):
        handler.reply(handler.headers["User-Agent"].encode())

    monkeypatch.delenv("STYLECAM_CONTACT", raising=False)
    assert fetched(site, echo).decode().startswith(f"stylecam/{version('stylecam')} (a tool")
    monkeypatch.setenv("STYLECAM_CONTACT", "zoë@example.org\n")
    assert fetched(site, echo).endswith(b" (zo%C3%AB@example.org)")


def test_a_busy_server_is_asked_again_only_if_it_names_a_short_wait(site, monkeypatch):
    def busy(seconds, times):
        site.asked.clear()
        return lambda handler: handler.reply(b"found", 429 if len(site.asked) <= times else 200, Retry_After=seconds)

    monkeypatch.delenv("STYLECAM_CONTACT", raising=False)
    assert fetched(site, busy(0, 2)) == b"found"
    for seconds, asked in ((0, 3), (600, 1), (None, 1)):
        with pytest.raises(StylecamError, match=r"error 429 .* STYLECAM_CONTACT"):
            fetched(site, busy(seconds, 9))
        assert len(site.asked) == asked
