"""Matplotlib plots. Internal."""
