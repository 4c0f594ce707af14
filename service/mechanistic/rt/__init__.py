"""The reproduction number: its maths, and the answer of its route."""
