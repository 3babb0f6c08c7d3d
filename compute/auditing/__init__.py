"""Audit a collection: run the checks, store what they find and what users decide, and report both."""
