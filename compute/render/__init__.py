"""A Placement and a viewport to pixels."""
