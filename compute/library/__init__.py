"""What is stored: collections, thumbnails, metadata, jobs and selections."""
