"""FaceStyle (Fišer et al. 2017, as the FaceStyle thesis has it): a portrait painted from a painted portrait."""
