"""Visual words: a map that places images among the words that they contain, and a classifier that the user trains."""
