"""Decode image files to upright sRGB pixels, and encode pixels. All image decoding goes through this package."""
