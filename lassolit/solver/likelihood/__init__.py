"""Logit and Poisson models: their problem, maximum likelihood and penalised path."""
