"""Strategies: by name, as a rule, or from a user's own code."""
