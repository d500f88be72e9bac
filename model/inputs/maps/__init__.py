"""Habitat maps: their formats, grids, classes and projections, and the preset class tables."""
