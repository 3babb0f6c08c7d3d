"""Shared code that turns a column's values into positions, sort orders, axis ticks and colours."""
