"""The maths of seasons: their spans, their thresholds and the usual range."""
