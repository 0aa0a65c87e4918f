"""Finding a painting from the page."""

import json

import pytest
from playwright.sync_api import expect

from stylecam.style import collection
from stylecam.style.museum import API, PAGE
from tests.realtime.fakes import wait_until
from tests.studio.browsing import button, open_studio
from tests.studio.running import PATIENCE

MARKUP = "<img src=x onerror=document.body.remove()> Portrait"


def test_a_painting_is_found_kept_painted_with_and_there_offline_at_the_next_run(
    page, museum, running, start, renderers
):
    for number in range(1, PAGE + 3):
        museum.add(number, MARKUP if number == PAGE + 2 else f"Portrait {number}")
    del museum.answers["/1_web.jpg"]
    open_studio(page, running)
    button(page, "Find a painting").click()
    expect(page.get_by_text("A search asks the Cleveland Museum of Art")).to_be_visible()
    assert museum.asked == []

    button(page, "Portraits").click()
    expect(page.locator("#works li")).to_have_count(PAGE)
    expect(page.get_by_text("No preview")).to_be_visible()
    button(page, "Show more").click()
    expect(page.locator("#works li")).to_have_count(PAGE + 2)
    expect(button(page, "Show more")).to_be_hidden()
    page.get_by_title(MARKUP).click()
    expect(page.locator("#title")).to_have_text(MARKUP)
    expect(page.locator("#credit")).to_contain_text("Vincent van Gogh, c. 1889 · The Cleveland Museum of Art, Gift")
    [name] = collection.kept_paintings()
    wait_until(lambda: renderers.made[-1][0] == name, PATIENCE)
    assert [path for path, _ in museum.asked if "print" in path] == [f"/{PAGE + 2}_print.jpg"]

    running.close()
    museum.close()
    again = start()
    assert again.state["look"]["painting"] == name
    again.ask("DELETE", f"paintings/{name}")
    assert list(collection.folder().iterdir()) == []


def test_each_failure_is_said_in_the_dialog(page, museum, running):
    museum.add(1, "Lost")
    del museum.answers["/1_print.jpg"]
    open_studio(page, running)
    button(page, "Find a painting").click()
    words, problem = page.get_by_label("Words to search for"), page.locator("#museum-problem")
    words.fill("nonesuch")
    words.press("Enter")
    expect(page.get_by_text("Nothing was found")).to_be_visible()
    words.fill("lost")
    words.press("Enter")
    page.get_by_title("Lost").click()
    expect(problem).to_contain_text("has no public-domain picture")
    museum.answers["/" + API.split("/", 3)[3]] = lambda handler: handler.reply(b"", 429)
    words.press("Enter")
    expect(problem).to_contain_text("error 429")
    museum.close()
    words.press("Enter")
    expect(problem).to_contain_text("Check that you are online")


@pytest.mark.parametrize(
    "body",
    [{}, {"words": ["a"]}, {"words": "a" * 201}, {"words": "\ud800"}, {"kind": []}, {"page": 0}, {"page": "1"}],
    ids=ascii,
)
def test_a_malformed_search_asks_nobody(museum, running, body):
    running.refusal("POST", "museum/search", content=json.dumps(body and {"words": "a", "kind": "all"} | body))
    assert museum.asked == []


def test_only_the_page_may_ask_and_only_for_what_a_search_gave(museum, running):
    museum.add(1, "Field")
    assert "not among the results" in running.refusal("POST", "museum/1")
    assert "not among the results" in running.refusal("GET", "museum/1/preview")
    picture_key = f"{running.origin}/studio/{running.state['picture_key']}/"
    for method, path in (("POST", "museum/search"), ("POST", "museum/1"), ("POST", "sitting"), ("GET", "probe")):
        assert running.http.request(method, picture_key + path).status_code == 403
        assert running.http.request(method, path, headers={"origin": "http://127.0.0.1:1"}).status_code == 403
    assert museum.asked == []
