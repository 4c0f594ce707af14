"""The generation interval: the MaxEnt solution, the presets, and the answer of its route."""
