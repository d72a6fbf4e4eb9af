"""Causal effects by double selection. Internal."""
