"""The structure seam: which sets of failed components fail the whole."""
