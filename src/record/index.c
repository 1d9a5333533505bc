#include "record/index.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"

uint64_t moea_key_of(uint64_t key, const double *values, size_t n)
{
    for (size_t j = 0; j < n; j++) {
        uint64_t bits = UINT64_MAX;
        if (!isnan(values[j]))
            memcpy(&bits, &(double){values[j] + 0.0}, sizeof bits);
        key = moea_mix((key ^ bits) + 1);
    }
    return key ? key : 1;
}

static moea_index_entry *entry_of(const moea_index *index, uint64_t key)
{
    size_t place = (size_t)key & (index->capacity - 1);
    while (index->entries[place].key && index->entries[place].key != key)
        place = (place + 1) & (index->capacity - 1);
    return &index->entries[place];
}

bool moea_index_reserve(moea_index *index, size_t more)
{
    moea_index wider = {.count = index->count, .capacity = MOEA_MAX(index->capacity, 4)};
    while (wider.capacity < 2 * (index->count + more))
        wider.capacity *= 2;
    if (wider.capacity == index->capacity)
        return true;
    bool failed = false;
    wider.entries = moea_resize(NULL, wider.capacity, 1, sizeof *wider.entries, &failed);
    if (failed)
        return false;
    memset(wider.entries, 0, wider.capacity * sizeof *wider.entries);
    for (size_t i = 0; i < index->capacity; i++)
        if (index->entries[i].key)
            *entry_of(&wider, index->entries[i].key) = index->entries[i];
    free(index->entries);
    *index = wider;
    return true;
}

void moea_index_free(moea_index *index)
{
    free(index->entries);
    *index = (moea_index){0};
}

int64_t moea_index_get(const moea_index *index, uint64_t key)
{
    return index->entries ? entry_of(index, key)->value : 0;
}

int64_t *moea_index_at(moea_index *index, uint64_t key)
{
    moea_index_entry *entry = entry_of(index, key);
    index->count += entry->key == 0;
    entry->key = key;
    return &entry->value;
}
