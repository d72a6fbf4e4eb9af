"""From rows of numbers to what a solver needs. Internal."""
