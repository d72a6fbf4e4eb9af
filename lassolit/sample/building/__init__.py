"""Building one estimation sample in memory. Internal."""
