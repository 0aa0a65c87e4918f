"""The one exception that stylecam raises for bad input."""


class StylecamError(Exception):
    """Something that the user can mend. The message is one line that names the file or device and the cause."""
