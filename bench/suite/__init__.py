"""The asv suite, and the models that all benchmarks share."""
