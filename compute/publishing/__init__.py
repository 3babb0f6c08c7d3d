"""Publish views as a static website, which needs no server."""
