"""Replay the past, and score the forecasts on what then happened."""
