"""A forecast as a sentence, a table or a picture."""
