"""What is fitted, whichever way its penalty is chosen. Internal."""
