"""The default look: a drawing made from each frame, marks stamped on a canvas, and the pass that joins them.

Arithmetic is in float32, with every constant of that type: one plain number would widen a loop and halve its lanes.
"""
