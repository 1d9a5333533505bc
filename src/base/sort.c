#include "base/sort.h"

void moea_sorter_init(moea_sorter *sorter, moea_arena *arena, size_t capacity, moea_simd simd)
{
    sorter->simd = simd;
    sorter->parallel = NULL;
    sorter->words = MOEA_NEW(arena, uint64_t, capacity);
    sorter->spare = MOEA_NEW(arena, uint64_t, capacity);
    sorter->keys = MOEA_ZEROS(arena, uint32_t, capacity + MOEA_MOST_PARTS * MOEA_LANES); /* each reads whole vectors */
}
