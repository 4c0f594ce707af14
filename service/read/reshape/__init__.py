"""Turn tables that were laid out for the eye into plain long or wide tables."""
