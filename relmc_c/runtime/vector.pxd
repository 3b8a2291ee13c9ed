from libc.stdlib cimport realloc

cdef enum:
    SPARE_ITEMS = 64  # beyond doubling, so that a short array seldom moves

# A growing array. Its owner frees `items`.
ctypedef struct Ints:
    int* items
    Py_ssize_t count
    Py_ssize_t room


cdef inline bint reserve(Ints* vector, Py_ssize_t more) noexcept nogil:
    """Make room for more items; false if memory has run out."""
    cdef Py_ssize_t room = 2 * (vector.count + more) + SPARE_ITEMS
    cdef int* items
    if vector.count + more > vector.room:
        items = <int*>realloc(vector.items, room * sizeof(int))
        if items == NULL:
            return False
        vector.items = items
        vector.room = room
    return True


cdef inline void push(Ints* vector, int item) noexcept nogil:
    """Append into reserved room."""
    vector.items[vector.count] = item
    vector.count += 1


cdef inline object as_array(const Ints* vector):
    import numpy as np
    return np.frombuffer((<const char*>vector.items)[:vector.count * sizeof(int)] if vector.count else b"", np.intc)
