"""Estimates, intervals and tests on the columns of a collection, and the words that report them."""
