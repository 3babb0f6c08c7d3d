"""The feature space: a graph of similar images, laid out by springs."""
