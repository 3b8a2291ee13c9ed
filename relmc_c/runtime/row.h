/* A row holds one bit for each of 512 samples. Its operations use the widest vectors the module is built for. */
#ifndef RELMC_ROW_H
#define RELMC_ROW_H
#include <stdint.h>
#include <string.h>

#define RELMC_WORDS 8
#define RELMC_LANES 512

#if defined(__AVX2__) && defined(__GNUC__)
typedef uint64_t relmc_part __attribute__((vector_size(32), may_alias, aligned(8)));
#define RELMC_PARTS 2
#elif defined(__GNUC__)
typedef uint64_t relmc_part __attribute__((vector_size(16), may_alias, aligned(8)));
#define RELMC_PARTS 4
#else
typedef uint64_t relmc_part;
#define RELMC_PARTS 8
#endif

typedef struct { relmc_part part[RELMC_PARTS]; } Row;

#define RELMC_EACH(expression) \
    Row result; \
    for (int i = 0; i < RELMC_PARTS; i++) result.part[i] = (expression); \
    return result;

static inline Row row_load(const uint64_t *words) { RELMC_EACH(((const relmc_part *)words)[i]) }
static inline Row row_of(uint64_t word) { relmc_part zero = {0}; RELMC_EACH(zero + word) }
static inline Row row_not(Row a) { RELMC_EACH(~a.part[i]) }
static inline Row row_and(Row a, Row b) { RELMC_EACH(a.part[i] & b.part[i]) }
static inline Row row_without(Row a, Row b) { RELMC_EACH(a.part[i] & ~b.part[i]) }
static inline Row row_or(Row a, Row b) { RELMC_EACH(a.part[i] | b.part[i]) }
static inline Row row_xor(Row a, Row b) { RELMC_EACH(a.part[i] ^ b.part[i]) }
static inline Row row_add(Row a, Row b) { RELMC_EACH(a.part[i] + b.part[i]) }
static inline Row row_left(Row a, int bits) { RELMC_EACH(a.part[i] << bits) }
static inline Row row_right(Row a, int bits) { RELMC_EACH(a.part[i] >> bits) }

static inline void row_store(uint64_t *words, Row a) {
    for (int i = 0; i < RELMC_PARTS; i++) ((relmc_part *)words)[i] = a.part[i];
}

static inline int row_any(Row a) {
    relmc_part folded = a.part[0];
    uint64_t words[RELMC_WORDS / RELMC_PARTS], any = 0;
    for (int i = 1; i < RELMC_PARTS; i++) folded |= a.part[i];
    memcpy(words, &folded, sizeof words);
    for (int i = 0; i < RELMC_WORDS / RELMC_PARTS; i++) any |= words[i];
    return any != 0;
}
#endif
