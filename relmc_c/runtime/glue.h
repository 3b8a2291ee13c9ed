/* Makes the code that only handles Python objects quick to compile. setup.py puts it first, except with MSVC. */

/* The functions that bear this mark are left unoptimised. */
#ifdef __clang__
#define CYTHON_SMALL_CODE __attribute__((optnone))
#else
#define CYTHON_SMALL_CODE __attribute__((optimize("O0")))
#endif

/* Call CPython, instead of copying Cython's short cuts past it into every module. */
#define CYTHON_FAST_THREAD_STATE 0
#define CYTHON_UNPACK_METHODS 0
#define CYTHON_USE_DICT_VERSIONS 0
#define CYTHON_USE_PYLIST_INTERNALS 0
#define CYTHON_USE_PYLONG_INTERNALS 0
#define CYTHON_USE_TYPE_SLOTS 0
#define CYTHON_USE_UNICODE_INTERNALS 0
#define CYTHON_VECTORCALL_TPNEW 0
