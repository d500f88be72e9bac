"""Scenarios against a baseline, on the same seeds."""
