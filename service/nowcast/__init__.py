"""Estimate the final value of figures that are still being reported or revised."""
