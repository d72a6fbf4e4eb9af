"""Logit and Poisson models and their penalty loadings. Internal."""
