"""The maths of alerts: is the last report above the usual, or above the recent course?"""
