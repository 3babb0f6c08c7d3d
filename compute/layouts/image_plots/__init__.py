"""Crockett's image plots (montage, histogram, scatter and polar), the similarity map, and the table's row order."""
