from pathlib import Path

import pytest

from stylecam.errors import StylecamError
from stylecam.studio.own_paint.key_names import frame_named

SHOWN = 12


def frame_of(name, shown=SHOWN):
    return frame_named(Path(f"{name}.png"), Path("clip 2.mp4"), 40, shown)


NUMBERED = "5|005|00000005|key_5|keyframe 5|shot3_005|5_v2|5 (1)|walk-05|clip 2_5|clip 2 frame 5 (1)|frame 5 painted 2"
UNNUMBERED = (
    "image|Untitled-11|Untitled_Artwork 3|image (2)|IMG_0031|clip 2|clip 2 painted|her_v2|12_2|portrait 2|final3"
    "|Screenshot 2024-05-01 101112|PXL_20240501_101112345|3f2b8c1e-77aa-4d10-9c21"
)


@pytest.mark.parametrize("name", NUMBERED.split("|"))
def test_a_name_says_its_frame_as_it_does_to_the_command(name):
    assert frame_of(name) == frame_of(name, None) == 5


@pytest.mark.parametrize("name", UNNUMBERED.split("|"))
def test_a_programs_own_count_is_no_frame(name):
    assert frame_of(name) == SHOWN


def test_among_several_any_count_is_the_frame():
    assert frame_of("painted_2", None) == 2


@pytest.mark.parametrize(
    ("name", "shown", "words"),
    [("40", SHOWN, "there is no frame 40"), ("020_2", SHOWN, "frame 2 or 20"), ("her", None, "drop it alone")],
)
def test_a_doubt_is_not_settled_by_a_guess(name, shown, words):
    with pytest.raises(StylecamError, match=words):
        frame_of(name, shown)
