"""Compiled loops for large sparse problems. Internal."""
