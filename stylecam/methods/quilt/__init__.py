"""Adaptive quilting: a quadtree of patches, sewn along minimum-error boundary cuts."""
