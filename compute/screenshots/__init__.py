"""Scored screenshots in named sets, and the studies that validate their scores."""
