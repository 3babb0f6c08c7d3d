"""Analyses compute values for each image. There is one module per analysis, and one runner for all of them."""
