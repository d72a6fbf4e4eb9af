"""Compiled loops for logit and Poisson paths. Internal."""
