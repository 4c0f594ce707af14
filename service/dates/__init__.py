"""Read dates as people write them, and place them on days, weeks or months."""
