"""Stata's notation for lists of variables. Internal."""
