"""Methods for the probability of failure with independent components, at one moment."""
