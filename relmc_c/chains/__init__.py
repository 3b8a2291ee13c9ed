"""The Markov chain of any memoryless process."""
