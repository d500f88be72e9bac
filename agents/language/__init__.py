"""The rule language: what a strategy's decision means, whether typed as text or as a class."""
