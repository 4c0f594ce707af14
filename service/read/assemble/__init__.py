"""Assemble the records into one series for each location."""
