"""From a penalised problem to coefficients along a grid. Internal."""
