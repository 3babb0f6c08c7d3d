"""Audit a collection: run the checks, store the findings and the users' decisions, and report both."""
