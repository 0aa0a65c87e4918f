"""Datasets: a folder of photographs and videos in, pairs of photograph and painting out."""
