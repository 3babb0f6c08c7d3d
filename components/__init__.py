"""Dash components that several pages share."""
