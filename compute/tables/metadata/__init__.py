"""Users' metadata tables: read them in any common format, infer their column types, and match rows to images."""
