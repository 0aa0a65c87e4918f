"""Painting a snapshot again, finely."""

import numpy as np
import pytest
from playwright.sync_api import expect

from stylecam.media.images import read_image
from stylecam.studio.finely import MOST_KEPT
from stylecam.studio.jobs import Jobs
from tests.studio.browsing import button, open_studio


@pytest.fixture
def orders(monkeypatch):
    orders = []
    monkeypatch.setattr(Jobs, "_run", lambda jobs, job, order, *rest: orders.append(order))
    return orders


def snapshots(running, count=1):
    with running.viewer() as viewer:
        viewer.frame()
        for _ in range(count):
            running.ask("POST", "snapshot")
    return running.state["album"]


def test_it_is_painted_from_the_camera_in_the_look_that_it_had_with_the_room_still_hidden(page, running, orders):
    running.change(stroke_size=2)
    open_studio(page, running)
    (item,) = snapshots(running)
    assert [path.name for path in running.folder.path.rglob("*.png")] == [item["name"]]  # and no photograph
    running.change(stroke_size=1, painting="harvest")
    page.get_by_role("button", name="View stylecam-").click()
    button(page, "Paint this finely").click()
    expect(page.locator("#jobs li")).to_have_count(1)
    (order,) = orders
    assert (order.method, order.settings["stroke_size"], order.settings["background"]) == ("nearest", 2, "painting")
    assert "starry-night" in order.painting
    assert not np.array_equal(read_image(order.source), read_image(running.folder.album / item["name"]))


def test_only_the_latest_photographs_are_kept_and_a_deleted_snapshot_takes_its_own_along(running):
    newest, *_, oldest = album = sorted(snapshots(running, MOST_KEPT + 1), key=lambda item: not item["finely"])
    assert sum(item["finely"] for item in album) == MOST_KEPT
    running.ask("DELETE", f"album/{newest['name']}")
    for item in (newest, oldest):
        assert "no longer kept" in running.refusal("POST", f"album/{item['name']}/finely")
