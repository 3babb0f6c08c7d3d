"""All of Imagescape's work, free of Dash and Flask."""
