"""Means over time for independent components whose states have a closed form."""
