from pathlib import Path

import pytest

from stylecam.media.numbering import numbers_of, readings_of


def files(names):
    return [Path(f"{name}.png") for name in names.split("|")]


@pytest.mark.parametrize(
    "file",
    files(
        "20|key_20|shot3_020|shot010_20|sh3_cam2_take1.0020|clip2_final_20|01_final_020|a1_scene_020|001_frame20|v20"
        "|key1_020|3_img020|key (20)|shot3 (20)|take_20|2024-05-01_020|1920x1080_20|v2_020|dev20|shot3_copy_020"
        "|020_v2|20V2|020_v002|020 version 2|020_v1.1|020_final_v3|020_final2|020_take_2|frame20_shot3|img020_take2"
        "|key 20 (1)|shot3_020 (1)|shot_020(2)|020 copy 2|020 - Copy (2)|020 copy|20 (1) (2)|020_v2 copy 2"
        "|020_2024-05-01|020_20240501|020 01.05.2024|020 2024-05-01 at 10.11.12|020_1920x1080|020_1080p|020_4K"
        "|frame_020@2x|020_x2|020_512px|020_16bit|020 300dpi"
    ),
    ids=str,
)
def test_versions_copies_dates_and_sizes_are_not_the_frames_number(file):
    assert readings_of([file]) == [[20]]


@pytest.mark.parametrize("file", files("020_2|020-2|key_20_2|020_bob2|img020_2"), ids=str)
def test_a_name_that_could_mean_two_frames_gives_both(file):
    assert readings_of([file]) == [[2, 20]]


@pytest.mark.parametrize("file", files("key|key_v2|painted@2x|key 2024-05-01"), ids=str)
def test_a_name_may_hold_numbers_and_name_no_frame(file):
    assert readings_of([file]) == [[]]


@pytest.mark.parametrize("names", ["005_2|020_2", "001_5|001_20", "5_v9|20_v10"])
def test_the_number_that_changes_from_file_to_file_is_the_frames(names):
    assert readings_of(files(names)) == [[5], [20]]


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        ("007_v2|008_v2", [7, 8]),
        ("007_v1|008_v2|009", [7, 8, 9]),
        ("f7@2x|f8@2x", [7, 8]),
        ("7_1|8_1", [7, 8]),
        ("001_7|001_8", [7, 8]),
        ("shot3 (1)|shot3 (2)", [1, 2]),
        ("a_v1|a_v2", [1, 2]),
        ("1|2|2 (5)", None),
        ("a1_1|a1_2|a2_1", None),
        ("a|b", None),
    ],
)
def test_a_folders_frames_have_a_number_each_or_none(names, numbers):
    assert numbers_of(files(names)) == numbers
