#include "record/table.h"

#include <stdlib.h>

/* A small block is copied when it grows, so it grows seldom. The allocator remaps a large one. */
enum { SMALL_VALUES = 1 << 19, SMALL_GROWTH = 8 };

bool moea_table_reserve(moea_table *table, size_t more)
{
    const size_t growth = table->capacity * table->width < SMALL_VALUES ? SMALL_GROWTH : 2;
    const size_t needed = table->count + more, capacity = MOEA_MAX(needed, growth * table->capacity);
    if (needed <= table->capacity)
        return true;
    bool failed = false;
    table->rows = moea_resize(table->rows, capacity, 1, sizeof *table->rows, &failed);
    table->values = moea_resize(table->values, capacity, table->width, sizeof *table->values, &failed);
    table->capacity = failed ? table->capacity : capacity;
    return !failed;
}

void moea_table_free(moea_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->rows[i].texts)
            free(table->rows[i].texts);
    free(table->rows);
    free(table->values);
    *table = (moea_table){.width = table->width};
}

size_t moea_table_place(const moea_table *table, uint64_t id)
{
    if (moea_comes_last(table, id))
        return table->count;
    const uint64_t behind = table->rows[table->count - 1].id - id;
    size_t low = behind < table->count ? table->count - 1 - (size_t)behind : 0, high = table->count - 1;
    if (table->rows[low].id >= id)
        return low;
    while (low + 1 < high) {
        const size_t middle = low + (high - low) / 2;
        *(table->rows[middle].id < id ? &low : &high) = middle;
    }
    return high;
}

moea_row *moea_table_find(const moea_table *table, uint64_t id)
{
    const size_t place = moea_table_place(table, id);
    return place < table->count && table->rows[place].id == id ? &table->rows[place] : NULL;
}

moea_row *moea_table_insert(moea_table *table, uint64_t id)
{
    MOEA_ASSERT(table->count < table->capacity && !moea_table_find(table, id));
    const size_t place = moea_table_place(table, id), later = table->count - place;
    const moea_row fresh = *moea_table_append(table, id);
    moea_row *row = &table->rows[place];
    double *values = moea_values_of(table, row);
    memmove(row + 1, row, later * sizeof *row);
    memmove(values + table->width, values, later * table->width * sizeof *values);
    *row = fresh;
    return row;
}

static int by_id_then_place(const void *one, const void *other)
{
    const moea_row *a = *(const moea_row *const *)one, *b = *(const moea_row *const *)other;
    return a->id != b->id ? (a->id > b->id) - (a->id < b->id) : (a > b) - (a < b);
}

bool moea_table_sort(moea_table *table)
{
    size_t in_order = 1;
    while (in_order < table->count && table->rows[in_order - 1].id < table->rows[in_order].id)
        in_order++;
    if (in_order >= table->count)
        return true;
    moea_table sorted = {.width = table->width};
    bool failed = !moea_table_reserve(&sorted, table->capacity);
    moea_row **order = moea_resize(NULL, table->count, 1, sizeof *order, &failed);
    for (size_t i = 0; i < table->count && !failed; i++)
        order[i] = &table->rows[i];
    if (!failed)
        qsort(order, table->count, sizeof *order, by_id_then_place);
    for (size_t i = 0; i < table->count && !failed; i++) {
        if (sorted.count > 0 && sorted.rows[sorted.count - 1].id == order[i]->id)
            continue;
        moea_row *row = &sorted.rows[sorted.count++];
        *row = *order[i];
        moea_copy(moea_values_of(&sorted, row), moea_values_of(table, order[i]), table->width);
        order[i]->texts = NULL;
    }
    free(order);
    if (!failed)
        MOEA_SWAP(moea_table, sorted, *table);
    moea_table_free(&sorted);
    return !failed;
}

char *moea_new_texts(const char *error, const char *extras, bool *failed)
{
    const size_t first = error ? strlen(error) : 0, second = extras ? strlen(extras) : 0;
    char *texts = first + second ? moea_resize(NULL, first + second + 2, 1, 1, failed) : NULL;
    if (texts) {
        memcpy(texts, first ? error : "", first + 1);
        memcpy(texts + first + 1, second ? extras : "", second + 1);
    }
    return texts;
}

size_t moea_size_of_texts(const char *texts)
{
    const size_t first = texts ? strlen(texts) + 1 : 0;
    return texts ? first + strlen(texts + first) + 1 : 0;
}
