"""Shared code for layouts that put images into the cells of a grid, and grids into panels."""
