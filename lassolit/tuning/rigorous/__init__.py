"""Tuning by theory. Internal."""
