"""The types, errors and array helpers that every stage shares."""
