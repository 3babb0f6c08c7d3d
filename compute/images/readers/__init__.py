"""Readers for the formats that need more than Pillow. Each module's `read(stream, reading)` returns a Picture."""
