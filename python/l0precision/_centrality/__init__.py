"""Which variables are central."""
