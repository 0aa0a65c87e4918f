import pytest

from stylecam.style.sitter import find_sitter
from tests.pictures import portrait


@pytest.fixture(scope="session")
def sitter():
    """The person in `portrait()`."""
    return find_sitter(portrait())
