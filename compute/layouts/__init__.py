"""Layouts, which turn a collection's values into a Placement. Each kind of view has its own module or folder."""
