"""Tuning by cross-validation. Internal."""
