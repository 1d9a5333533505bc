/* A table with a row per evaluation, in rising order of their ids. */
#ifndef MOEA_TABLE_H
#define MOEA_TABLE_H

#include <math.h>

#include "base/memory.h"
#include "moea.h"

/* Whether a row with results is ok, infeasible or failed follows from its values, so it has MOEA_ROW_OK. */
typedef struct {
    uint64_t id;
    double seconds; /* NaN if unknown */
    char *texts;    /* NULL, or the error and then the extras, each with its terminator */
    uint8_t status; /* MOEA_ROW_OK, _TIMEOUT, _BEYOND, _PENDING or _CANCELLED */

    /* Past the record's limits, a row or its texts are kept only while the search holds that design. */
    bool is_loose, has_loose_texts;
    bool is_control; /* it was a run's control, so the search learns nothing from its failure */
} moea_row;

typedef struct {
    size_t width; /* of a row's values: X as it was done, F with the caller's signs, and G */
    size_t count, capacity;
    size_t n_loose; /* the record counts them */
    moea_row *rows;
    double *values;
} moea_table;

MOEA_INLINE double *moea_values_of(const moea_table *table, const moea_row *row)
{
    return table->values + (size_t)(row - table->rows) * table->width;
}

MOEA_INLINE bool moea_has_results(const moea_row *row)
{
    return row && row->status < MOEA_ROW_PENDING;
}

MOEA_INLINE const char *moea_error_of(const moea_row *row)
{
    return row->texts ? row->texts : "";
}

MOEA_INLINE const char *moea_extras_of(const moea_row *row)
{
    return row->texts ? row->texts + strlen(row->texts) + 1 : "";
}

/* Makes room for `more` rows. False if there is no memory. */
bool moea_table_reserve(moea_table *table, size_t more);
void moea_table_free(moea_table *table);

/* The place of the first row whose id is at least that. O(1) while no id is missing, and otherwise O(log n). */
size_t moea_table_place(const moea_table *table, uint64_t id);

/* NULL if there is none. */
moea_row *moea_table_find(const moea_table *table, uint64_t id);

/* A new pending row, in reserved room. Its values are not set. */
moea_row *moea_table_insert(moea_table *table, uint64_t id);

MOEA_INLINE bool moea_comes_last(const moea_table *table, uint64_t id)
{
    return table->count == 0 || id > table->rows[table->count - 1].id;
}

/* The same for an id that comes last, as nearly all do. */
MOEA_INLINE moea_row *moea_table_append(moea_table *table, uint64_t id)
{
    moea_row *row = &table->rows[table->count++];
    *row = (moea_row){.id = id, .seconds = NAN, .status = MOEA_ROW_PENDING};
    return row;
}

/* Puts rows that were appended in any order into that of their ids, and drops each whose id is taken. */
bool moea_table_sort(moea_table *table);

/* The texts of a row, to be released with free(); NULL if both are NULL or empty. */
char *moea_new_texts(const char *error, const char *extras, bool *failed);
size_t moea_size_of_texts(const char *texts);

#endif
