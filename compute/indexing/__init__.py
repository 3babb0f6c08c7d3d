"""How images get into a collection: uploads and zips, scanning a folder, recognising, decoding and scoring files."""
