"""Painting files, with no clock to keep up with."""
