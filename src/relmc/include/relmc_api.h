/* relmc's interface for compiled extensions. Add relmc.get_include() to the include path.
 *
 * Later versions only append to relmc_api, so an extension built against this header keeps working.
 * Tables, trees and structures are Python objects: the functions that make them need the GIL and return a new
 * reference, or NULL with an exception set. The others do not need the GIL and do not check their arguments.
 * A tree or a structure serves one thread at a time. */
#ifndef RELMC_API_H
#define RELMC_API_H
#include <Python.h>
#include <stdint.h>

#define RELMC_API_VERSION 1
#define RELMC_ROW_WORDS 8 /* a row has one bit for each of 512 states */

typedef struct { uint64_t state[4]; } relmc_rng;

typedef struct {
    int version;

    /* xoshiro256++. Each pair of a seed and a stream starts its own sequence. */
    void (*seed)(relmc_rng *rng, uint64_t seed, uint64_t stream);
    uint64_t (*bits)(relmc_rng *rng);
    double (*uniform)(relmc_rng *rng); /* on (0, 1), ends excluded */

    /* An index in proportion to fixed weights, in constant time. */
    PyObject *(*alias_new)(const double *weights, int count);
    int (*alias_draw)(PyObject *table, relmc_rng *rng);

    /* The same for weights that change, in O(log n). Draw only while the total is positive. */
    PyObject *(*tree_new)(const double *weights, int count);
    void (*tree_set)(PyObject *tree, int index, double weight);
    double (*tree_total)(PyObject *tree);
    int (*tree_draw)(PyObject *tree, relmc_rng *rng);

    /* The structure function of a relmc.System; components are numbered as in system.components. */
    PyObject *(*structure_new)(PyObject *system);
    int (*structure_size)(PyObject *structure);
    /* From one row for each component, set where it has failed, to one row set where the system has. */
    void (*evaluate)(PyObject *structure, const uint64_t *states, uint64_t *failed);
    /* One state, from all working on, a component at a time. Both return whether the system has failed. */
    int (*reset)(PyObject *structure);
    int (*flip)(PyObject *structure, int component);
    /* Needs the GIL. -1 with an exception set if a Custom function has failed or Ctrl-C was pressed, after which
     * the structure's answers mean nothing; otherwise 0. */
    int (*check)(PyObject *structure);
} relmc_api;

/* Call once, with the GIL. NULL with an exception set if the installed relmc is older than this header. */
static inline const relmc_api *relmc_import(void) {
    PyObject *module = PyImport_ImportModule("relmc_c.api");
    const relmc_api *api = module ? (const relmc_api *)PyCapsule_Import("relmc_c.api.TABLE", 0) : NULL;
    Py_XDECREF(module);
    if (api && api->version < RELMC_API_VERSION) {
        PyErr_Format(PyExc_ImportError, "this extension needs version %d of relmc's C interface, but found %d",
                     RELMC_API_VERSION, api->version);
        return NULL;
    }
    return api;
}
#endif
