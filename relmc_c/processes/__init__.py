"""The process seam: how states change in time, and the rules that shape that."""
