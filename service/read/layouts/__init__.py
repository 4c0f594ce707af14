"""Bring every layout of a table to one form: dated records."""
