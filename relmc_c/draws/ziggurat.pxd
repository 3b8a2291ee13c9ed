# Exponential times without a logarithm, for loops that draw little else (Marsaglia and Tsang, 2000).
from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t

from relmc_c.draws.rng cimport Rng, bits, exponential, uniform

cdef enum:
    LAYERS = 256


cdef inline void stack_layers(double* widths) noexcept nogil:
    """The widths of layers of equal area under the density, widest first; the lowest takes in the tail."""
    cdef int j
    widths[1] = 7.69711747013104972
    widths[0] = widths[1] + 1
    cdef double area = widths[0] * exp(-widths[1])
    for j in range(1, LAYERS - 1):
        widths[j + 1] = -log(exp(-widths[j]) + area / widths[j])
    widths[LAYERS] = 0


cdef inline double quick_exponential(const double* widths, Rng* rng) noexcept nogil:
    cdef uint64_t word
    cdef const double* layer
    cdef double x
    while True:
        word = bits(rng)
        layer = widths + (word & (LAYERS - 1))
        x = (<double><int64_t>(word >> 12) + 0.5) * (1.0 / 4503599627370496.0) * layer[0]
        if x < layer[1]:
            return x
        if layer == widths:
            return layer[1] + exponential(rng)
        if exp(-layer[0]) + uniform(rng) * (exp(-layer[1]) - exp(-layer[0])) < exp(-x):
            return x
