"""Benchmarks that compare speed and memory use with their targets. Run them with `make bench`."""
