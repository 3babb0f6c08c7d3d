"""What users make of images: marks, tags, kept columns, selections and saved views."""
