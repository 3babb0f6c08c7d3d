"""A query to images, one module per source."""
