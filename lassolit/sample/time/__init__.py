"""Periods, panels and gaps. Internal."""
