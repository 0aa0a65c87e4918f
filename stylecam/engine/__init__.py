"""Carrying paint along with the picture, and laying it."""
