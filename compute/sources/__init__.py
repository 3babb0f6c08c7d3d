"""Image sources, such as folders, uploads and samples, with one module for each kind."""
