"""Painting by nearest features, after Kolkin et al., Neural Neighbor Style Transfer (2022)."""
