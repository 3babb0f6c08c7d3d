"""Annotations that users add to images: marks, tags, saved columns, selections and saved views."""
