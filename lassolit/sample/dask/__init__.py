"""Building the estimation sample from Dask partitions. Internal."""
