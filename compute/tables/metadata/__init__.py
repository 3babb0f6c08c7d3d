"""Users' tables: read as they were saved, typed, and matched to images."""
