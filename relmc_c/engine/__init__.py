"""What a sampling kernel is, and the threads that run it."""
