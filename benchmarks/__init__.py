"""Timings of lassolit beside its peers. `make bench` runs them."""
