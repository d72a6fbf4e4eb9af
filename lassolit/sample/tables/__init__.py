"""The user's columns, read and checked. Internal."""
