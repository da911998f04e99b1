"""Several tables of the same variables: joint fits, and tests of a difference."""
