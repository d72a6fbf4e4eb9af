"""Causal inference on the rigorous lasso. Internal."""
