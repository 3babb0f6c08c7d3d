"""Values that are computed for each image: a module for each analysis, and one runner for all."""
