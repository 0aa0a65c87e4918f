"""Whole videos: frame after frame, in `causal`; or in two passes between keyframes, in `spread` (Frigo et al., IV)."""
