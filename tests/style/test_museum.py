import pytest

from stylecam.style.museum import look_up

RAPHAEL = {"description": "Raphael (Italian, 1483\u20131520)", "role": "artist"}
ENGRAVER = {"description": "Marcantonio Raimondi (Italian)", "role": "artist", "qualifier": None}


@pytest.mark.parametrize(
    ("creators", "artist"),
    [
        ([RAPHAEL | {"qualifier": "after"}], "after Raphael"),
        ([RAPHAEL | {"qualifier": "and workshop"}], "Raphael and workshop"),
        ([{"description": "Circle of Raphael", "qualifier": "circle of"}], "Circle of Raphael"),
        ([ENGRAVER, RAPHAEL | {"qualifier": "after"}], "Marcantonio Raimondi, after Raphael"),
        ([RAPHAEL | {"use_in_caption": False}, ENGRAVER], "Marcantonio Raimondi"),
        ([ENGRAVER, {"description": "Antonio Salamanca", "role": "published by"}], "Marcantonio Raimondi"),
        ([None, {"qualifier": "after"}], "Netherlands"),
    ],
)
def test_a_work_is_credited_as_the_museum_credits_it(museum, creators, artist):
    museum.add(1, "Parnassus", creators=creators)
    assert look_up("1").artist == artist
