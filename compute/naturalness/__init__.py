"""Score how close a picture's power spectrum is to that of natural images (Haroz and Ma, Natural Visualizations)."""
