"""What the questions return, as plain data."""
