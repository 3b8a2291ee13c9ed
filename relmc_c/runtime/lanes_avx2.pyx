"""The row loops, built for AVX2."""
include "lanes_loops.pxi"
