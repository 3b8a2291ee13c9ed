"""Runs numbered blocks of draws on OpenMP threads, and merges their moments in order."""
from cpython.ref cimport PyObject
from cython.parallel cimport parallel, threadid
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from relmc_c.draws.rng cimport Rng, bits, seed
from relmc_c.engine.kernel cimport Kernel, Tally
from relmc_c.runtime.budget cimport Budget, Meter, poll
from relmc_c.runtime.portable cimport RELMC_OPENMP, atomic_load, clock, fetch_add, nap

import numpy as np

OPENMP = RELMC_OPENMP

cdef double SPIN_SECONDS = 0.002  # other threads mostly finish within this, and a nap would only delay the answer

# All four are in the units of the score, so they neither underflow nor overflow before it does.
ctypedef struct Moments:
    double mean
    double deviation
    double skew      # third central moment over the second: the size of the jumps that make the variance
    double largest

ctypedef struct Job:
    const uint64_t* key
    uint64_t stream
    int64_t first
    int64_t count
    int64_t draws
    double pause      # no block is begun after this time
    int64_t claimed
    int64_t busy
    Moments* moments
    int64_t* work


cdef inline void combine(Moments* a, double count_a, const Moments* b, double count_b) noexcept nogil:
    """Chan's pairwise update, carried to the third moment."""
    cdef double u = count_a / (count_a + count_b), v = count_b / (count_a + count_b)
    cdef double gap = b.mean - a.mean
    cdef double unit = max(a.deviation, b.deviation, fabs(gap)), second_a, second_b, second, third
    a.mean = u * a.mean + v * b.mean if gap else a.mean
    a.largest = max(a.largest, b.largest)
    if unit > 0:
        gap /= unit
        second_a, second_b = (a.deviation / unit) ** 2, (b.deviation / unit) ** 2
        second = u * second_a + v * second_b + u * v * gap * gap
        third = (u * second_a * (a.skew / unit) + v * second_b * (b.skew / unit)
                 + u * v * gap * ((u - v) * gap * gap + 3 * (second_b - second_a)))
        a.deviation = unit * sqrt(second)
        a.skew = unit * (third / second) if second > 0 else 0


cdef void summarise(const Tally* tally, double draws, Moments* moments) noexcept nogil:
    cdef Moments zeros = Moments(0, 0, 0, 0)
    moments[0] = zeros
    if tally.count == 0:
        return
    cdef double mean = tally.sum1 / tally.count
    cdef double second = tally.sum2 / tally.count - mean * mean
    cdef double third = tally.sum3 / tally.count - 3 * mean * second - mean * mean * mean
    moments.mean = tally.shift + mean / tally.per_unit
    moments.largest = tally.largest
    if second > 0:
        moments.deviation = sqrt(second) / tally.per_unit
        moments.skew = third / second / tally.per_unit
    if draws > tally.count:
        combine(moments, tally.count, &zeros, draws - tally.count)


cdef void serve(Job* job, Kernel kernel) noexcept nogil:
    cdef Meter* meter = kernel.meter
    cdef Rng rng
    cdef int64_t block
    cdef int output
    fetch_add(&job.busy, 1)
    while not poll(meter) and (clock() < job.pause or not atomic_load(&job.claimed)):
        block = fetch_add(&job.claimed, 1)
        if block >= job.count:
            break
        seed(&rng, job.key, job.stream, job.first + block)
        memset(kernel.tallies, 0, kernel.width * sizeof(Tally))
        meter.work = meter.next_poll = 0
        kernel.run(&rng, job.draws)
        if atomic_load(meter.halt) or meter.work >= meter.limit:
            break
        for output in range(kernel.width):
            summarise(kernel.tallies + output, job.draws, job.moments + block * kernel.width + output)
        job.work[block] = meter.work + 1  # zero marks a block that was not finished
    fetch_add(&job.busy, -1)
    # Only the calling thread can see Ctrl-C, so it keeps looking while others finish long blocks.
    cdef double patience = clock() + SPIN_SECONDS
    while meter.watcher != NULL and atomic_load(&job.busy):
        if clock() > patience:
            poll(meter)
            nap()


def run_blocks(list kernels, const uint64_t[::1] key, uint64_t stream, int64_t first, int64_t count, int64_t draws,
               Budget budget, double pause):
    """Run up to `count` blocks, one kernel to a thread; the budget's work limit applies to each block.

    Returns the moments (blocks, outputs, 4) and the work of the blocks finished before the first that was not.
    """
    cdef Kernel kernel = kernels[0]
    cdef int threads = min(len(kernels), count) if RELMC_OPENMP else 1
    cdef double[:, :, ::1] moments = np.empty((count, kernel.width, 4))
    cdef int64_t[::1] work = np.zeros(count, np.int64)
    cdef size_t[::1] addresses = np.array([id(kernel) for kernel in kernels], np.uintp)
    cdef Job job = Job(&key[0], stream, first, count, draws, pause, 0, 0, <Moments*>&moments[0, 0, 0], &work[0])
    for kernel in kernels:
        kernel.meter[0] = budget.meter
        if kernel is not kernels[0]:
            kernel.meter.watcher = NULL
    with nogil, parallel(num_threads=threads):
        serve(&job, <Kernel><PyObject*>addresses[threadid()])
    for kernel in kernels:
        kernel.meter.halt = &kernel.budget.halt
        kernel.meter.watcher = NULL
        if kernel.budget.error is not None:
            budget.abort(kernel.budget.error)
    budget.check()
    done = count if np.all(work) else np.argmin(work)
    return np.asarray(moments)[:done], np.asarray(work)[:done]


def merge(double[:, ::1] total, double count, const double[:, :, ::1] blocks, double draws):
    """Fold blocks of `draws` draws, one by one, into the moments of the `count` draws before them."""
    cdef Py_ssize_t block, output
    with nogil:
        for block in range(blocks.shape[0]):
            for output in range(total.shape[0]):
                combine(<Moments*>&total[output, 0], count + block * draws, <Moments*>&blocks[block, output, 0], draws)


def random_words(const uint64_t[::1] state, Py_ssize_t count):
    """The generator's output from a raw state of four words."""
    cdef Rng rng = Rng(state[0], state[1], state[2], state[3])
    return [bits(&rng) for _ in range(count)]
