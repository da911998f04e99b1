"""Many fits to parts of one table, all on the plan of the whole."""
