"""The three ways to choose the penalty. Internal."""
