"""From the user's table to one estimation sample. Internal."""
