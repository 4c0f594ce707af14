"""The SIR model: its maths, and the answer of its route."""
