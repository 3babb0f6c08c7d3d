"""Visual words: an anchored map of images, and a classifier that the user teaches."""
