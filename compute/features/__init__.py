"""Pixels to numbers, one module per family."""
