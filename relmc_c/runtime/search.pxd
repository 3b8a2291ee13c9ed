cdef inline int first_at_least(const double* ascending, int low, int high, double value) noexcept nogil:
    """The first index from `low` whose entry is at least `value`; `high` if there is none before it."""
    cdef int middle
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
