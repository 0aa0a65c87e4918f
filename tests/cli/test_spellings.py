"""Options and names, as people write them."""

from pathlib import Path

import click
import PIL.Image
import pytest
from numpy.testing import assert_allclose

from stylecam import stylize_video
from stylecam.cli.commands import stylecam as group
from stylecam.engine.settings import Settings
from stylecam.methods.table import SPLIT_MATCH, method_named
from stylecam.offline.video.settings import VideoSettings
from stylecam.system.devices import Request
from tests.media.footage import read_video
from tests.pictures import terrain


def save(folder, *names):
    Path(folder).mkdir(exist_ok=True)
    for name in names:
        PIL.Image.fromarray(terrain(64, 48)).save(Path(folder, name))


@pytest.fixture
def frames(stylecam):
    save("in", *(f"{number:03d}_v1.png" for number in (2, 3, 20)))
    save("keys", "020_v2.png")


def test_every_choice_is_taken_in_any_case_and_handed_on_as_it_is_listed():
    kinds = [each.type for command in group.commands.values() for each in command.params]
    for kind in (each for each in kinds if isinstance(each, click.Choice)):
        assert tuple(kind.convert(choice.upper(), None, None) for choice in kind.choices) == kind.choices


def test_the_apis_choices_are_stored_as_they_are_listed():
    assert repr(Settings(region="Face")) == repr(Settings(region="face"))
    assert (VideoSettings(flow="DeepFlow").flow, Request("CPU").name) == ("deepflow", "cpu")
    assert method_named("Split_Match") is SPLIT_MATCH


def test_a_frame_rate_may_be_a_fraction(stylecam, frames):
    assert stylecam("video in --keyframes keys --fps 30000/1001 -o out.mp4").status == 0
    assert_allclose([time for time, _ in read_video("out.mp4")], [0, 1001 / 30000, 2002 / 30000], atol=2e-5)


@pytest.mark.parametrize("command", ["video", "dataset"])
@pytest.mark.parametrize("rate", ["30/0", "nan", "1/2/3", "-1/2", "1000/1"])
def test_a_rate_that_is_none_is_one_line(stylecam, frames, command, rate):
    result = stylecam(f"{command} in --style harvest --fps {rate} -o out")
    assert (result.status > 0, ["fps" in line for line in result.said]) == (True, [True])


def test_a_slash_makes_the_output_a_folder(stylecam, frames):
    assert "end it with /" in stylecam("video in --keyframes keys -o out.v2").said[0]
    assert stylecam("video in --keyframes keys -o out.v2/").status == 0
    stylize_video("in", "out.v3/", keyframes="keys")
    for folder in ("out.v2", "out.v3"):
        assert sorted(path.stem for path in Path(folder).iterdir()) == ["000002", "000003", "000020"]


def test_a_key_is_refused_only_if_both_of_its_numbers_are_frames(stylecam, frames):
    save("doubtful", "020_2.png")
    save("clear", "2024_20.png")
    assert "could be for frame 2 or 20" in stylecam("video in --keyframes doubtful -o out").said[0]
    assert stylecam("video in --keyframes clear -o out").status == 0


@pytest.mark.parametrize(("name", "cause"), [("003 copy.png", "the same number"), ("cover.png", "no frame number")])
def test_frames_that_cannot_keep_their_numbers_are_told_of_and_a_key_finds_its_namesake(stylecam, frames, name, cause):
    save("in", name)
    save("named", "020_v1.png")
    result = stylecam("video in --keyframes named -o out")
    assert (result.status, [name in line and cause in line for line in result.said]) == (0, [True])


def test_older_frames_in_the_output_folder_are_named_and_left_alone(stylecam, frames):
    save("out", "000002.png", "000004.png", "000005.png", "000006.png", "000030.png", "cover.png")
    (notice,) = stylecam("video in --keyframes keys -o out").said
    assert "4 older frames" in notice
    assert notice.endswith(": 000004.png to 000006.png, 000030.png")
    assert len(list(Path("out").iterdir())) == 8
