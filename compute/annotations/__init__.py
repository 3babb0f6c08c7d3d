"""Annotations that users add to images: marks, tags, kept columns, selections and saved views."""
