"""The library's storage: its folders, the SQLite catalogue, thumbnail packs, vector files and the trash."""
