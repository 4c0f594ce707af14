"""Turn the reports into one clean Series, and record every repair."""
