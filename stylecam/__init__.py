"""Repaints you, live from the webcam, in one painting's own brushwork."""
