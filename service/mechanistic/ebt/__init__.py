"""The entropy-based thermodynamic model (EBT): its maths, and the answer of its route."""
