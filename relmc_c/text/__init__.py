"""Quick reading of large files."""
