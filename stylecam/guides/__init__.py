"""What steers the paint: portrait parts, positions and tones."""
