"""Finding and keeping a museum's paintings, and paintings by their address."""

import json
import shutil
from pathlib import Path

import pytest

from stylecam import Style, StylecamError
from stylecam.media.images import read_image, write_image
from stylecam.style import collection
from stylecam.style.museum import KINDS, PAGE
from tests.media.footage import make_counting_video
from tests.pictures import terrain
from tests.style.stand_in_museum import API, Site, jpeg

NAME = "the-large-plane-trees-125249"


@pytest.fixture
def trees(museum):
    museum.add(125249, "The Large Plane Trees")
    return museum


def test_nothing_is_asked_until_the_user_asks(stylecam, trees):
    assert "starry-night" in stylecam("styles").out
    assert trees.asked == []


def test_a_page_of_results_is_one_request_for_free_pictures(stylecam, museum):
    for number in range(PAGE + 2):
        museum.add(number, f"Field {number}")
    first, second, third = (stylecam(f"styles --search field --page {page}") for page in (1, 2, 3))
    assert first.out.splitlines()[3] == "3   Field 3, Vincent van Gogh, c. 1889"
    assert [len(each.out.splitlines()) for each in (first, second, third)] == [PAGE, 2, 0]
    assert first.said[0] == "stylecam: asking the Cleveland Museum of Art"
    assert ["--page" in each.said[1] for each in (first, second)] == [True, False]
    assert [(path, query["cc0"], query["has_image"]) for path, query in museum.asked] == [(API, "1", "1")] * 3


@pytest.mark.parametrize(
    ("asked", "words", "kind"),
    [
        ("Watercolors", "watercolor", "Drawing"),
        ("prints", None, "Print"),
        ("cézanne&cc0=0", "cézanne&cc0=0", "Painting"),
        *((f"prints --kind {name}", "prints", kind or None) for name, kind in KINDS.items()),
    ],
)
def test_ready_searches_and_kinds(stylecam, museum, asked, words, kind):
    result = stylecam(f"styles --search {asked}")
    [(_, query)] = museum.asked
    assert (query.get("q"), query.get("type"), query["cc0"]) == (words, kind, "1")
    assert (result.status, result.out) == (0, "")
    assert "nothing was found" in result.said[-1]


def test_odd_records_are_shown_as_plain_text_or_left_out(stylecam, museum):
    museum.add(1, "a\x1b[2J\nb\u202e\ud800", creators=[], creation_date=None)
    museum.add(2, None, creators=None, culture=None)
    museum.add(3, "Only small", images={"web": {"url": "x"}, "print": None})
    museum.add(4, "Not free", share_license_status="Copyrighted")
    museum.add("../5", "No number")
    assert stylecam("styles --search o").out == "1  a [2J b, Netherlands\n2  Untitled, Unknown artist, c. 1889\n"


def test_a_kept_painting_is_the_print_with_its_label_and_works_offline_by_any_of_its_names(stylecam, trees):
    assert stylecam("styles --get 125249").out == NAME + "\n"
    trees.close()
    assert json.loads((collection.folder() / f"{NAME}.label.json").read_text()) == {
        "version": 1,
        "title": "The Large Plane Trees",
        "artist": "Vincent van Gogh",
        "year": "c. 1889",
        "credit": "The Cleveland Museum of Art, Gift of the Hanna Fund, CC0",
    }
    assert f"{NAME}  The Large Plane Trees, Vincent van Gogh, c. 1889" in stylecam("styles").out
    assert stylecam("styles --get 125249").out == NAME + "\n"
    for name in (NAME, "125249", "large plane trees"):
        assert Style(name).image.shape == (160, 240, 3)


@pytest.mark.parametrize("by", ["title", "address"])
def test_every_command_takes_a_kept_painting_or_an_address(stylecam, museum, by):
    museum.add(7, "St.Rémy")
    assert stylecam("styles --get 7").out == "st-remy-7\n"
    style = "St.Rémy" if by == "title" else f"{museum.origin}/7_print.jpg?key=1"
    Path("photos").mkdir()
    write_image(Path("photos/a.png"), terrain(96, 64))
    make_counting_video("a.mp4", 3)
    for line, output in (
        ("image photos/a.png -o", "b.png"),
        ("video a.mp4 -o", "b.mp4"),
        ("live --source a.mp4 --every-frame --no-window --record", "c.mp4"),
        ("dataset photos --min-likeness 0 --workers 1 -o", "set"),
    ):
        result = stylecam(f"{line} {output} --style {style}")
        assert (result.status, Path(output).exists()) == (0, True), result.said
    assert read_image("b.png").shape == (64, 96, 3)


@pytest.mark.parametrize(
    ("path", "answer", "words"),
    [
        (f"{API}125249", lambda handler: handler.reply(b"", 500), "Art: answered with error 500"),
        (f"{API}125249", lambda handler: handler.reply(b"", 404), "has no work of that number"),
        (f"{API}125249", b"<html>Sign in</html>", "its answer could not be read"),
        ("/125249_print.jpg", lambda handler: handler.reply(b"", 404), "has no public-domain picture of it"),
        ("/125249_print.jpg", jpeg(240, 160)[:900], "picture of The Large Plane Trees: "),
    ],
    ids=["status", "unknown", "sign-in page", "no picture", "damaged picture"],
)
def test_a_failure_is_one_plain_line_and_keeps_nothing(stylecam, trees, path, answer, words):
    trees.answers[path] = answer
    result = stylecam("styles --get 125249")
    assert (result.status, len(result.said)) == (1, 2)
    assert words in result.said[1]
    assert not collection.folder().exists()


def test_offline(stylecam, museum):
    museum.close()
    assert "the Cleveland Museum of Art: cannot be reached" in stylecam("styles --search trees").said[-1]


def test_a_picture_on_another_host_is_not_fetched(stylecam, museum):
    with Site() as other:
        museum.add(1, "Elsewhere", images={"print": {"url": f"{other.origin}/a.jpg"}})
        assert "points to another site" in stylecam("styles --get 1").said[-1]
    assert other.asked == []


@pytest.mark.parametrize("line", ["--get 1 --search a", "--page 2", "--kind prints", "--get ../creators"])
def test_bad_usage_asks_nobody(stylecam, museum, line):
    assert stylecam(f"styles {line}").status
    assert museum.asked == []


def test_a_title_that_two_have_names_both_and_a_lost_label_loses_no_painting(stylecam, museum):
    for number in (1, 2):
        museum.add(number, "Self-Portrait")
        stylecam(f"styles --get {number}")
    with pytest.raises(StylecamError, match="choose among self-portrait-1, self-portrait-2"):
        Style("self portrait")
    (collection.folder() / "self-portrait-1.label.json").write_text("{")
    assert Style("self-portrait-1").name == "self-portrait-1"
    shutil.rmtree(collection.folder())
    assert "self-portrait" not in stylecam("styles").out


@pytest.mark.parametrize(("content", "words"), [(b" <!doctype html>", "is a web page"), (b"words", "")])
def test_an_address_that_is_no_picture_is_named_without_its_query(museum, content, words):
    museum.answers["/page"] = content
    with pytest.raises(StylecamError, match=f"^{museum.origin}/page: {words}"):
        Style(f"{museum.origin}/page?secret=1")
