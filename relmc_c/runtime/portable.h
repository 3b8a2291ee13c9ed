/* The few things that differ between compilers and systems. */
#ifndef RELMC_PORTABLE_H
#define RELMC_PORTABLE_H
#include <stdint.h>

#ifdef _WIN32
#define NOMINMAX
#include <intrin.h>
#include <windows.h>

static inline double relmc_clock(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}
static inline void relmc_nap(void) { Sleep(1); }
static inline int relmc_lowest_bit(uint64_t x) {
    unsigned long index;
    _BitScanForward64(&index, x);
    return (int)index;
}
static inline int64_t relmc_fetch_add(int64_t *x, int64_t step) { return _InterlockedExchangeAdd64(x, step); }
static inline int64_t relmc_load(int64_t *x) { return *(volatile int64_t *)x; }
#else
#include <time.h>

static inline double relmc_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
static inline void relmc_nap(void) {
    struct timespec pause = {0, 200000};
    nanosleep(&pause, NULL);
}
static inline int relmc_lowest_bit(uint64_t x) { return __builtin_ctzll(x); }
static inline int64_t relmc_fetch_add(int64_t *x, int64_t step) {
    return __atomic_fetch_add(x, step, __ATOMIC_SEQ_CST);
}
static inline int64_t relmc_load(int64_t *x) { return __atomic_load_n(x, __ATOMIC_RELAXED); }
#endif

static inline int relmc_has_avx2(void) {
#if defined(__linux__) && defined(__x86_64__)
    return __builtin_cpu_supports("avx2") != 0;
#else
    return 0;
#endif
}

#ifdef _OPENMP
#define RELMC_OPENMP 1
#else
#define RELMC_OPENMP 0
#endif
#endif
