"""Fault trees in the Galileo format, with dynamic gates or without."""
