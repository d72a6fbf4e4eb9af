"""What the results of all approaches share. Internal."""
