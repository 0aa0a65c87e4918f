"""The stroke painter: layers of curved strokes, each a piece of the painting turned to run along the form."""
