"""The distributions of lives and repairs."""
