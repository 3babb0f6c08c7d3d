"""The feature space: a graph that links similar images, laid out by simulated springs."""
