"""Invasion analysis."""
