"""Choosing a method, and its options, on the command line."""

from dataclasses import fields
from pathlib import Path

import click
import pytest

from stylecam.cli.methods import method_options
from stylecam.media.images import read_image, write_image
from stylecam.methods.quilt.settings import QuiltSettings
from stylecam.methods.table import AUTO, METHODS, TEXTURE
from tests.pictures import difference, terrain

IMAGE = "image in.png --style harvest -o out.png"


@click.command()
@method_options(video=True)
@click.pass_obj
def video(seen, method):
    seen.append(method)


def parsed(line):
    seen = []
    video.main(line.split(), standalone_mode=False, obj=seen)
    return seen[0]


def test_every_setting_of_every_method_is_an_option():
    names = {setting.name for method in METHODS.values() for setting in fields(method.settings)}
    assert {option.name for option in video.params} == names | {"method"}


def test_options_reach_the_chosen_method_alone():
    assert (parsed(""), parsed("--method texture")) == (AUTO, TEXTURE)
    wanted = QuiltSettings(color_transfer=False, smoothness_weight=0, max_patch=64)
    assert parsed("--method quilt --no-color-transfer --smoothness-weight 0 --max-patch 64").settings == wanted


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{IMAGE} --method quilt --overlap 0.25", "--overlap is for --method split-match, not quilt"),
        (f"{IMAGE} --min-patch 8", "--min-patch is for --method split-match or quilt, not auto"),
        (f"{IMAGE} --method facestyle --no-color-transfer", "--no-color-transfer is for --method split-match, quilt"),
        (f"{IMAGE} --method texture --temporal-weight 1", "No such option"),
        (f"{IMAGE} --method texture --passes 0", "passes must be a whole number from 1 to 16, not 0"),
        (f"{IMAGE} --method split-match --style starry-night", "split-match paints from one painting, not 2"),
    ],
)
def test_a_misplaced_or_bad_option_is_one_line_and_no_file(stylecam, line, message):
    write_image("in.png", terrain(64, 24))
    result = stylecam(line)
    assert result.status != 0
    assert len(result.said) == 1
    assert message in result.said[0]
    assert not Path("out.png").exists()


@pytest.mark.parametrize(
    ("more", "method", "reason"),
    [
        ("", "strokes", "it suits any painting"),
        ("--style starry-night", "quilt", "there are several paintings"),
    ],
)
def test_auto_says_what_it_picked(stylecam, more, method, reason):
    write_image("in.png", terrain(128, 40))
    assert stylecam(f"{IMAGE} {more}").said == [f"stylecam: using {method}: {reason}"]
    picked = read_image("out.png")
    assert stylecam(f"{IMAGE} {more} --method {method}").said == []
    assert difference(read_image("out.png"), picked) == 0


def test_help_lists_each_option_under_its_methods(stylecam):
    assert "With --method quilt:\n  --variance-threshold" in stylecam("image --help-all").out
