"""What moves between frames, and carrying faces, masks and paint along with it."""
