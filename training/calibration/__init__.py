"""Derive the constants that are stored with the weights, from sets left out of a fit."""
