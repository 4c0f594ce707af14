"""Find the waves and the seasons in the history of a series."""
