"""The functions that call the core once. Nothing here imports scikit-learn."""
