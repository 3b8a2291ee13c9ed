"""Quantiles of the time to the first failure, from any method for the unreliability."""
