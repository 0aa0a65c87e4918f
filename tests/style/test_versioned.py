import pytest

from stylecam import StylecamError
from stylecam.style.versioned import versioned_entries


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        '{"version": 1, "mask": "a//b#é.png", "at": [1, 2,],}',
        '// mine\r\n{"version": 1, /* and\r\nmore */ "mask": "a//b#é.png", "at": [1, 2]} // it\'s done',
        '# mine\n{"version": 1, # a "quote\n"mask": "a//b#é.png", "at": [1, 2]}\n#',
    ],
)
def test_comments_and_trailing_commas_are_read(text, encoding):
    assert versioned_entries(text.encode(encoding), 1) == {"version": 1, "mask": "a//b#é.png", "at": [1, 2]}


def test_what_is_inside_a_string_is_left_alone():
    assert versioned_entries(rb'{"version": 1, "mask": "a\\\" /* b */ ,]\\",}', 1)["mask"] == 'a\\" /* b */ ,]\\'


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ('# mine\r\n{"version": 1, // more\r\n  "a": 1 "b": 2}', "line 3, column 10"),
        ('{"version": 1,\n', "line 2, column 1"),
    ],
)
def test_a_fault_is_given_with_its_line_and_column(text, place):
    with pytest.raises(StylecamError, match=f"^not valid JSON at {place}: "):
        versioned_entries(text.encode(), 1)
