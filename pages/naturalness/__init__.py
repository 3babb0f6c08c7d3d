"""Naturalness: how close is this screenshot to a natural image, and why? Each tab is a page of its own."""

from . import compare, evidence, frame, lab, own_values, score, validate

FURTHER_TABS = (compare, validate, lab, own_values, evidence)

__all__ = ["FURTHER_TABS", "frame", "score"]
