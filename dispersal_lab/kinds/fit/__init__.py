"""Fitting the animat to a real animal, by approximate Bayesian computation."""
