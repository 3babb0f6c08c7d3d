"""The view that shows a statistical answer, with its images."""
