"""Tuning by information criteria. Internal."""
