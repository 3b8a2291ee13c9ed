"""The failures of a component whose repairs leave a part of its age, on a lattice of times and ages."""
import numpy as np

cdef double NEGLIGIBLE = 1e-13  # of a step's failures
cdef int MAX_ROUNDS = 60        # of failing again within one step


def failures_by_step(const double[::1] passing, const double[::1] starting, const double[::1] delays, double kept):
    """The chance to fail at age k is `passing[k]` after age k - 1, and `starting[k]` for one that is mended to it.

    A repair takes j steps with the chance `delays[j]`, and leaves the share `kept` of the age.
    """
    cdef int count = passing.shape[0], now, lag, age, younger, _
    cdef double[::1] failures = np.zeros(count), working = np.zeros(count + 1)
    cdef double[::1] returning = np.zeros(count + 1), failing = np.zeros(count)
    cdef double[:, ::1] mended = np.zeros((count, count + 1))  # by the time of the failure and the age after it
    cdef double total, above
    with nogil:
        returning[0] = 1
        for now in range(count):
            for lag in range(1, min(delays.shape[0] - 1, now) + 1):
                for age in range(now - lag + 2 if delays[lag] else 0):
                    returning[age] += delays[lag] * mended[now - lag, age]
            for age in range(now + 1):
                failing[age] = working[age] * passing[age]
                working[age] -= failing[age]
            for _ in range(MAX_ROUNDS):
                total = 0
                for age in range(now + 1):
                    failing[age] += returning[age] * starting[age]
                    working[age] += returning[age] * (1 - starting[age])
                    returning[age] = 0
                    total += failing[age]
                failures[now] += total
                for age in range(now + 1):
                    younger = <int>(kept * age)
                    above = failing[age] * (kept * age - younger)
                    mended[now, younger] += failing[age] - above
                    mended[now, younger + 1] += above
                    returning[younger] += delays[0] * (failing[age] - above)
                    returning[younger + 1] += delays[0] * above
                    failing[age] = 0
                if delays[0] * total <= NEGLIGIBLE * failures[now]:
                    break
            for age in range(now, -1, -1):
                working[age + 1] = working[age] + returning[age]
                returning[age] = 0
            working[0] = 0
    return np.asarray(failures)
