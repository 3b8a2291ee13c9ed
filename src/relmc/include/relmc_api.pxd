# relmc's interface for Cython extensions; relmc_api.h documents each entry.
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t


cdef extern from "relmc_api.h":
    enum:
        RELMC_API_VERSION
        RELMC_ROW_WORDS

    ctypedef struct relmc_rng:
        uint64_t state[4]

    ctypedef struct relmc_api:
        int version

        void (*seed)(relmc_rng* rng, uint64_t seed, uint64_t stream) noexcept nogil
        uint64_t (*bits)(relmc_rng* rng) noexcept nogil
        double (*uniform)(relmc_rng* rng) noexcept nogil

        object (*alias_new)(const double* weights, int count)
        int (*alias_draw)(PyObject* table, relmc_rng* rng) noexcept nogil

        object (*tree_new)(const double* weights, int count)
        void (*tree_set)(PyObject* tree, int index, double weight) noexcept nogil
        double (*tree_total)(PyObject* tree) noexcept nogil
        int (*tree_draw)(PyObject* tree, relmc_rng* rng) noexcept nogil

        object (*structure_new)(object system)
        int (*structure_size)(PyObject* structure) noexcept nogil
        void (*evaluate)(PyObject* structure, const uint64_t* states, uint64_t* failed) noexcept nogil
        int (*reset)(PyObject* structure) noexcept nogil
        int (*flip)(PyObject* structure, int component) noexcept nogil
        int (*check)(object structure) except -1

    const relmc_api* relmc_import() except NULL
