"""What every other room needs of the core and of Python: warnings, threads, workers, pickles."""
