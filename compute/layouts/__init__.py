"""Numbers to a Placement, one module per view."""
