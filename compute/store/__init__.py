"""Where the library keeps things: its folders, the SQLite catalogue, thumbnail packs, vector files and the trash."""
