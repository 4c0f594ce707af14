"""Affinity relaxation theory (ART): its maths, and the answer of its route."""
