"""Render a Placement, seen through a viewport, to pixels or to a vector figure."""
