"""From one picture's tones and colours to another's.

`transfer` and `tones` take a photograph to a painting's colours, and `palette` has the painter's colour for each tone.
`mapping` learns any such change from examples, and `matching` uses that to give a layer its keyframes' colours.
`sitter` gives paint the sitter's skin and hair back, and `own` all of the frame's colours.
"""
