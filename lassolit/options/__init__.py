"""The options of the commands: their rules, and their typed records. Internal."""

from lassolit.options.recorded import Options

__all__ = ["Options"]
