"""Names for the kinds of array that pass between modules."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Image = NDArray[Any]  # RGB uint8, shape (height, width, 3)
Size = tuple[int, int]  # width, height
