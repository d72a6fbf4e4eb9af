"""Causal effects by cross-fitting. Internal."""
