"""Fills the table of functions that relmc_api.h declares."""
from cpython.pycapsule cimport PyCapsule_New
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from relmc_api cimport RELMC_API_VERSION, relmc_api, relmc_rng

from relmc_c.draws cimport rng as generator
from relmc_c.draws.choice cimport AliasTable, WeightTree, draw_alias, draw_weighted, set_weight
from relmc_c.draws.rng cimport Rng, scramble
from relmc_c.runtime.row cimport WORDS
from relmc_c.structures.structure cimport Structure

import numpy as np


cdef void seed(relmc_rng* rng, uint64_t number, uint64_t stream) noexcept nogil:
    cdef uint64_t key[4]
    cdef int j
    for j in range(4):
        key[j] = number = scramble(number + 0x9e3779b97f4a7c15ULL)  # SplitMix64
    generator.seed(<Rng*>rng, key, stream, 0)


cdef uint64_t bits(relmc_rng* rng) noexcept nogil:
    return generator.bits(<Rng*>rng)


cdef double uniform(relmc_rng* rng) noexcept nogil:
    return generator.uniform(<Rng*>rng)


cdef object checked(const double* weights, int count):
    array = np.array([weights[j] for j in range(count)])
    if count < 1 or not np.all((array >= 0) & (array < np.inf)):
        raise ValueError("there must be at least one weight, and all must be finite and not negative")
    return array


cdef object alias_new(const double* weights, int count):
    array = checked(weights, count)
    if not array.any():
        raise ValueError("an alias table needs a positive weight")
    return AliasTable(array)


cdef int alias_draw(PyObject* table, relmc_rng* rng) noexcept nogil:
    return draw_alias(&(<AliasTable>table).table, <Rng*>rng)


cdef object tree_new(const double* weights, int count):
    return WeightTree(checked(weights, count))


cdef void tree_set(PyObject* tree, int index, double weight) noexcept nogil:
    set_weight(&(<WeightTree>tree).tree, index, weight)


cdef double tree_total(PyObject* tree) noexcept nogil:
    return (<WeightTree>tree).tree.sums[1]


cdef int tree_draw(PyObject* tree, relmc_rng* rng) noexcept nogil:
    return draw_weighted(&(<WeightTree>tree).tree, <Rng*>rng)


cdef object structure_new(object system):
    if not hasattr(type(system), "_logic"):
        raise TypeError(f"expected a relmc.System, not {type(system).__name__}")
    return system._logic.structure()


cdef int structure_size(PyObject* structure) noexcept nogil:
    return (<Structure>structure).size


cdef void evaluate(PyObject* structure, const uint64_t* states, uint64_t* failed) noexcept nogil:
    memcpy((<Structure>structure).states, states, (<Structure>structure).size * WORDS * sizeof(uint64_t))
    memcpy(failed, (<Structure>structure).evaluate(), WORDS * sizeof(uint64_t))


cdef int reset(PyObject* structure) noexcept nogil:
    (<Structure>structure).reset()
    return (<Structure>structure).failed


cdef int flip(PyObject* structure, int component) noexcept nogil:
    return (<Structure>structure).flip(component)


cdef int check(object structure) except -1:
    (<Structure?>structure).budget.check()
    return 0


cdef relmc_api table
table.version = RELMC_API_VERSION
table.seed = seed
table.bits = bits
table.uniform = uniform
table.alias_new = alias_new
table.alias_draw = alias_draw
table.tree_new = tree_new
table.tree_set = tree_set
table.tree_total = tree_total
table.tree_draw = tree_draw
table.structure_new = structure_new
table.structure_size = structure_size
table.evaluate = evaluate
table.reset = reset
table.flip = flip
table.check = check
TABLE = PyCapsule_New(&table, "relmc_c.api.TABLE", NULL)
