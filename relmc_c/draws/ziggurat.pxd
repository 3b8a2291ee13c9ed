# Exponential times without a logarithm, for loops that draw little else (Marsaglia and Tsang, 2000).
from libc.math cimport exp, log
from libc.stdint cimport uint64_t

from relmc_c.draws.rng cimport Rng, bits, exponential, fraction_of, uniform

cdef enum:
    LAYERS = 256  # one byte of a random word chooses among them


cdef inline void stack_layers(double* widths) noexcept nogil:
    """The widths of layers of equal area under the density, widest first; the lowest takes in the tail."""
    cdef int j
    widths[1] = 7.69711747013104972  # where the tail must start for 256 layers to reach the top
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
        x = fraction_of(word) * layer[0]
        if x < layer[1]:
            return x
        if layer == widths:
            return layer[1] + exponential(rng)
        if exp(-layer[0]) + uniform(rng) * (exp(-layer[1]) - exp(-layer[0])) < exp(-x):
            return x
