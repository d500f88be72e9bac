"""Choosing an engine, running it, and recording what it does."""
