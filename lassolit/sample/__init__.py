"""From the user's data to one estimation sample. Internal."""
