"""The linear model and its penalty loadings. Internal."""
