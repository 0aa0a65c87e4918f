"""A command line that a release took is still taken, and means the same."""

import math

import pytest

from tests.released.files import CLIP, FIRST, RELEASES, SECOND, SITTER, read_json, shape_of
from tools import record_release

COMMANDS = [
    pytest.param(name, command, id=f"{release.name} {name}")
    for release in RELEASES
    for name, command in read_json(release / "commands.json").items()
]
WIDER = {("integer", "number"), ("choice", "text"), ("path", "text")}


def ends_of(parameter):
    """The least and the greatest value that it takes."""
    limits = parameter.get("range", {})
    for end, outwards in (("min", -math.inf), ("max", math.inf)):
        limit = outwards if limits.get(end) is None else limits[end]
        yield math.nextafter(limit, -outwards) if limits.get(f"{end}_open") else limit


def breaks_in(then, now):
    if now is None:
        yield "is gone"
        return
    for fact in ("values", "default"):
        if now[fact] != then[fact]:
            yield f"has {fact} {now[fact]!r}, not {then[fact]!r}"
    if now["type"] != then["type"] and (then["type"], now["type"]) not in WIDER:
        yield f"takes {now['type']}, not {then['type']}"
    if then["multiple"] and not now["multiple"]:
        yield "cannot be repeated"
    if now["required"] and not then["required"]:
        yield "has become required"
    if "choices" in now:
        yield from (f"refuses {choice}" for choice in then.get("choices", ()) if choice not in now["choices"])
    (least, most), (least_now, most_now) = ends_of(then), ends_of(now)
    if least_now > least or most_now < most:
        yield f"takes only {least_now} to {most_now}"


@pytest.fixture(scope="module")
def today():
    return record_release.commands()


@pytest.mark.parametrize(("name", "released"), COMMANDS)
def test_a_command_keeps_its_options_and_arguments(today, name, released):
    then, now = (each["options"] | dict(enumerate(each["arguments"])) for each in (released, today[name]))
    breaks = [f"{key} {fault}" for key in then for fault in breaks_in(then[key], now.get(key))]
    breaks += [f"{key} is new and required" for key in now if key not in then and now[key]["required"]]
    assert breaks == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_built_in_paintings_keep_their_names(release):
    assert set(read_json(release / "paintings.json")) <= set(record_release.paintings())


def test_bad_input_and_bad_usage_keep_their_statuses(run):
    run("image", "missing.png", "--style", "harvest", "-o", "out.png", status=1)
    run("image", SITTER, "--style", "harvest", status=2)


@pytest.mark.parametrize(
    ("release", "name", "command"),
    [(FIRST, "five-frames", ["live"]), (FIRST, "one-frame", []), (SECOND, "five-frames", [])],
)
def test_stats_keep_their_keys_and_types_and_live_need_not_be_named(run, tmp_path, release, name, command):
    then = read_json(release / "stats" / f"{name}.json")
    frames = then["frames"]
    run(*command, "--source", CLIP, "--no-window", "--every-frame", "--frames", frames, "--stats", "stats.json")
    now = read_json(tmp_path / "stats.json")
    then["stages_ms"] = {stage: ms for stage, ms in then["stages_ms"].items() if stage == "decode"}  # others may change
    assert shape_of(then) - shape_of(now) == set()
    assert all(isinstance(ms, float) for ms in now["stages_ms"].values())
    for key in ("version", "frames", "dropped", "eased"):
        assert now[key] == then[key]
