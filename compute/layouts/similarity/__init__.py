"""Shared code for the views that arrange images by similarity: weighted vectors, clustering and projections."""
