"""Solvers for sparse problems that select many columns. Internal."""
