"""Systems: which sets of failed components fail the whole."""
