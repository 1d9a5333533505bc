/* A map from the hash of a design, or of a design with its values, to a number. Keys have 64 bits, so that even a
 * million rows confuse two of them less than once in ten million studies. */
#ifndef MOEA_INDEX_H
#define MOEA_INDEX_H

#include "base/memory.h"

typedef struct {
    uint64_t key; /* 0 where it is free */
    int64_t value;
} moea_index_entry;

typedef struct {
    moea_index_entry *entries;
    size_t count, capacity;
} moea_index;

/* Goes on from `key`. Zeros of either sign hash alike, as do all NaNs. */
uint64_t moea_key_of(uint64_t key, const double *values, size_t n);

/* Makes room for `more` keys. False if there is no memory. */
bool moea_index_reserve(moea_index *index, size_t more);
void moea_index_free(moea_index *index);

/* 0 if the key is absent. */
int64_t moea_index_get(const moea_index *index, uint64_t key);

/* A new key, in reserved room, starts with 0. */
int64_t *moea_index_at(moea_index *index, uint64_t key);

#endif
