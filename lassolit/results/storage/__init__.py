"""The format of saved files and pickles. Internal."""
