"""Long work in another process, with progress and Cancel."""
