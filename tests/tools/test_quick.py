"""The quick selection keeps up with the tests."""

from tests.tools.quick import QUICK, TESTS, THOROUGH


def test_all_that_it_names_exists():
    assert [each for each in QUICK if not (TESTS / each).exists()] == []
    for path, _, name in (each.partition("::") for each in THOROUGH):
        assert f"def {name}" in (TESTS / path).read_text("utf-8")


def test_it_has_some_of_every_folder_of_tests():
    folders = {path.relative_to(TESTS).parts[0] for path in TESTS.glob("*/**/test_*.py")}
    assert folders - {each.split("/")[0] for each in QUICK} == {"tools"}
