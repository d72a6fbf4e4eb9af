"""Printed results, and tables for a paper. Internal."""
