"""The neural networks that stylecam runs."""
