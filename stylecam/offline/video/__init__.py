"""Whole videos: keyframes spread by Temporal Style Propagation (Frigo et al., section IV), or every frame painted."""
