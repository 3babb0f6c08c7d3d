"""Indexing brings images into a collection: it scans a source, follows moved files, and decodes and measures them."""
