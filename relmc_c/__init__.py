"""The compiled kernels of relmc. Everything here is internal and may change in any release."""
