"""The feature vectors of a collection: which there are, and how they are computed, stored and compared."""
