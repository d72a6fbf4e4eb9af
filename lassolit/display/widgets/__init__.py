"""Interactive explorers. Internal."""
