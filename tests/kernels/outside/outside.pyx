# cython: boundscheck=False
"""An extension that knows relmc only by its public interface."""
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t
from relmc_api cimport RELMC_ROW_WORDS, relmc_api, relmc_import, relmc_rng

import numpy as np

cdef const relmc_api* relmc = relmc_import()
VERSION = relmc.version


def alias_counts(const double[::1] weights, int draws):
    cdef relmc_rng rng
    cdef int[::1] counts = np.zeros(weights.shape[0], np.intc)
    cdef int _
    table = relmc.alias_new(&weights[0], weights.shape[0])
    relmc.seed(&rng, 1, 0)
    with nogil:
        for _ in range(draws):
            counts[relmc.alias_draw(<PyObject*>table, &rng)] += 1
    return np.asarray(counts)


def failure_share(system, double q, int rows):
    cdef relmc_rng rng
    structure = relmc.structure_new(system)
    cdef int j, _lane, words = relmc.structure_size(<PyObject*>structure) * RELMC_ROW_WORDS
    cdef uint64_t[::1] states = np.zeros(words, np.uint64), failed = np.zeros(RELMC_ROW_WORDS, np.uint64)
    relmc.seed(&rng, 2, 0)
    total = 0
    for _ in range(rows):
        with nogil:
            for j in range(words):
                for _lane in range(64):
                    states[j] = states[j] << 1 | (relmc.uniform(&rng) < q)
            relmc.evaluate(<PyObject*>structure, &states[0], &failed[0])
        relmc.check(structure)
        total += np.bitwise_count(failed).sum()
    return total / (512 * rows)


def mean_life(system, const double[::1] rates, int draws):
    cdef relmc_rng rng
    cdef double total = 0
    cdef int i, failed, _
    structure, tree = relmc.structure_new(system), relmc.tree_new(&rates[0], rates.shape[0])
    relmc.seed(&rng, 3, 0)
    with nogil:
        for _ in range(draws):
            failed = relmc.reset(<PyObject*>structure)
            for i in range(rates.shape[0]):
                relmc.tree_set(<PyObject*>tree, i, rates[i])
            while not failed:
                total += 1 / relmc.tree_total(<PyObject*>tree)
                i = relmc.tree_draw(<PyObject*>tree, &rng)
                relmc.tree_set(<PyObject*>tree, i, 0)
                failed = relmc.flip(<PyObject*>structure, i)
    return total / draws
