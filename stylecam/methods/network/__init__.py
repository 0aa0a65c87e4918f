"""Painting with an image-to-image network: one from `stylecam learn`, or somebody else's."""
