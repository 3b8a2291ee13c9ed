# xoshiro256++ (Blackman and Vigna), with one stream for each numbered block of samples.
from libc.math cimport fabs, floor, exp, log, log1p, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t

cdef enum:
    STIRLING_FROM = 16  # four terms of the series are then right to rounding
    REJECTION_FROM = 10  # the least mean for which Hoermann's constants hold

ctypedef struct Rng:
    uint64_t s0
    uint64_t s1
    uint64_t s2
    uint64_t s3


cdef inline uint64_t scramble(uint64_t z) noexcept nogil:
    """The SplitMix64 finaliser: a bijection in which every input bit reaches every output bit."""
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL
    return z ^ (z >> 31)


cdef inline uint64_t stream_word(uint64_t key, uint64_t stream, uint64_t block) noexcept nogil:
    # SplitMix64 steps by 2**64 over the golden ratio.
    return scramble(scramble(key + 0x9e3779b97f4a7c15ULL * stream) + 0x9e3779b97f4a7c15ULL * block)


cdef inline void seed(Rng* rng, const uint64_t* key, uint64_t stream, uint64_t block) noexcept nogil:
    """Start the generator of one block from a key of four words."""
    rng.s0 = stream_word(key[0], stream, block)
    rng.s1 = stream_word(key[1], stream, block)
    rng.s2 = stream_word(key[2], stream, block)
    rng.s3 = stream_word(key[3], stream, block) | 1  # the state must not be all zero


cdef inline uint64_t bits(Rng* rng) noexcept nogil:
    cdef uint64_t total = rng.s0 + rng.s3
    cdef uint64_t shifted = rng.s1 << 17
    cdef uint64_t result = ((total << 23) | (total >> 41)) + rng.s0
    rng.s2 ^= rng.s0
    rng.s3 ^= rng.s1
    rng.s1 ^= rng.s2
    rng.s0 ^= rng.s3
    rng.s2 ^= shifted
    rng.s3 = (rng.s3 << 45) | (rng.s3 >> 19)
    return result


cdef inline double fraction_of(uint64_t word) noexcept nogil:
    """The middle of one of 2**52 equal parts of (0, 1), chosen by the top bits."""
    return (<double><int64_t>(word >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline double uniform(Rng* rng) noexcept nogil:
    """Uniform on the open interval (0, 1)."""
    return fraction_of(bits(rng))


cdef inline int below(Rng* rng, uint32_t count) noexcept nogil:
    """Uniform on 0 .. count - 1: the top of a 96-bit product, so the bias is under count / 2**64."""
    cdef uint64_t x = bits(rng)
    return <int>(((x >> 32) * count + (((x & 0xffffffffULL) * count) >> 32)) >> 32)


cdef inline double exponential(Rng* rng) noexcept nogil:
    return -log(uniform(rng))


cdef inline double normal(Rng* rng) noexcept nogil:
    """Marsaglia's polar method."""
    cdef double x = 0
    cdef double radius = 1
    cdef double y
    while radius >= 1:
        x = 2 * uniform(rng) - 1
        y = 2 * uniform(rng) - 1
        radius = x * x + y * y
    return x * sqrt(-2 * log(radius) / radius)


cdef inline double log_poisson_mass(double k, double mean) noexcept nogil:
    # Stirling's series, since lgamma writes to a global.
    cdef double x = k + 1
    cdef double product = 1
    while x < STIRLING_FROM:
        product *= x
        x += 1
    cdef double r = 1 / (x * x)
    cdef double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / x
    cdef double log_root_two_pi = 0.9189385332046727
    return k * log(mean) - mean - ((x - 0.5) * log(x) - x + log_root_two_pi + series - log(product))


cdef inline int64_t poisson(Rng* rng, double mean) noexcept nogil:
    """By products of uniforms for small means, else Hoermann's transformed rejection (PTRS), with his constants."""
    cdef int64_t count = 0
    cdef double u, v, edge, k, limit
    if mean < REJECTION_FROM:
        limit = exp(-mean)
        u = uniform(rng)
        while u > limit:
            u *= uniform(rng)
            count += 1
        return count
    cdef double b = 0.931 + 2.53 * sqrt(mean)
    cdef double a = -0.059 + 0.02483 * b
    while True:
        u = uniform(rng) - 0.5
        v = uniform(rng)
        edge = 0.5 - fabs(u)
        k = floor((2 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return <int64_t>k
        if k < 0 or (edge < 0.013 and v > edge):
            continue
        if log(v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)) <= log_poisson_mass(k, mean):
            return <int64_t>k


cdef inline double truncated_exponential(Rng* rng, double rate, double inside) noexcept nogil:
    """An exponential time, given that it falls in an initial window of probability `inside`."""
    return -log1p(-inside * uniform(rng)) / rate
