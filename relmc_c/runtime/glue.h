/* Leaves unoptimised the functions that only handle Python objects; setup.py marks them. Not used with MSVC. */
#ifdef __clang__
#define CYTHON_SMALL_CODE __attribute__((optnone))
#else
#define CYTHON_SMALL_CODE __attribute__((optimize("O0")))
#endif
