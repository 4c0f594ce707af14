"""Find the date of each row or column."""
