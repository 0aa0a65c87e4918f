"""Adds one entry to the table, in every process that has this folder on its path."""

from negative import NegativeSettings

from stylecam.methods.entry import Method
from stylecam.methods.table import METHODS

METHODS["negative"] = Method(
    name="negative",
    title="Negative",
    hint="Light for dark.",
    painter="negative:NegativePainter",
    settings=NegativeSettings(),
)
