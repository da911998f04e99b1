"""A fit, and the views of it."""
