"""Learning a look from pairs, after Futschik et al., "Real-Time Patch-Based Stylization of Portraits" (2019).

`job` runs it. `pairs` finds the files, a pool of `examples` holds them, and the look's `habits` are found: among them
its `marks`, in `tiles`. `crops` cuts batches as a webcam might see them, and `training` descends the `losses` and the
`critic`'s doubt. The network's `wiring` is written once, for PyTorch in `network` and for ONNX in `export`.
"""
