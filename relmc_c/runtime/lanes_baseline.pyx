"""The row loops, built for any processor."""
include "lanes_loops.pxi"
