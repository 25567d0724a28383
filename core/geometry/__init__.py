"""Planar geometry on flat coordinate arrays, which is fast on every version of shapely."""
