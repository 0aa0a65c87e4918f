"""From one picture's tones and colours to another's.

`palette` has a painting's main colours, `mixtures` those that its painter would mix from them, `flesh` those for skin,
and `by_tone` the usual one for each tone. `transfer` and `tones` take a whole photograph to a painting's colours.
`mapping` learns any such change from examples, and `matching` uses that to give a layer its keyframes' colours.
`readings` has a frame's light and its subject's complexion, from which `complexion` tints a painter's skin. `sitter`
gives a finished picture the sitter's skin and hair back, and `own` all of the frame's colours.
"""
