"""Learning a look from pairs, after Futschik et al., "Real-Time Patch-Based Stylization of Portraits" (2019).

`job` runs it. `pairs` finds the files, a pool of `examples` holds them, and `crops` cuts batches as a webcam might see
them. `training` descends the `losses`, and keeps a `checkpoint`. The network's `wiring` is written once, for PyTorch
in `network` and for ONNX in `export`. Only `training` and what it imports need PyTorch.
"""
