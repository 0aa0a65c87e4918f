"""A painting prepared for use, and the built-in paintings."""

from stylecam.style.painting import Style

__all__ = ["Style"]
