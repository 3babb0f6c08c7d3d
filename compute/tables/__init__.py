"""A collection's table: its columns, filters on them, and how values are shown, compared and exported."""
