"""Solvers for more columns than a Gram matrix can hold. Internal."""
