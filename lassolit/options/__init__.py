"""The options of the commands: their rules, and their typed records. Internal."""
