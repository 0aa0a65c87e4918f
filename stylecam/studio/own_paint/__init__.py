"""The user's own paint: a frame that they paint over, and keyframes for a video."""
