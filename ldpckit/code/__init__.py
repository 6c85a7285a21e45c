"""A binary linear code, its algebra and its encoder."""
