"""Bytes to upright sRGB pixels, and back: the only decoder in the project."""
