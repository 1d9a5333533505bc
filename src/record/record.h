/* The record of a study: its evaluations, with the ids 1, 2, ..., and its given rows, with -1, -2, ... */
#ifndef MOEA_RECORD_H
#define MOEA_RECORD_H

#include "record/index.h"
#include "record/table.h"

typedef struct {
    size_t n_var;
    int64_t history; /* as in moea_options */
    moea_table counted, given;
    uint64_t n_given;                /* the rows that were ever given */
    uint64_t text_bytes;             /* but for loose texts */
    size_t loose_bytes, swept_bytes; /* of loose rows and texts: now, and after the last sweep */

    /* Of the rows with results, once moea_index_record has been called. The key of a design gives the id of its first
     * row that has all its values. The key of a design with its values gives the number of such rows. */
    moea_index index;
} moea_record;

void moea_record_init(moea_record *record, size_t n_var, size_t n_outputs, int64_t history);
void moea_record_free(moea_record *record);

/* Makes room for `more` rows in one table and in the index. False if there is no memory, as in the next two. */
bool moea_record_reserve(moea_record *record, bool is_given, size_t more);
bool moea_index_record(moea_record *record);

/* Output k of the copy is output from[k] of the record, or has no values if that is SIZE_MAX. NULL keeps them all. */
bool moea_record_copy(moea_record *copy, const moea_record *record, size_t n_outputs, const size_t *from);

MOEA_INLINE moea_table *moea_table_of(moea_record *record, int64_t id)
{
    return id < 0 ? &record->given : &record->counted;
}

/* NULL if it has no such row. */
MOEA_INLINE moea_row *moea_find_row(moea_record *record, int64_t id)
{
    return moea_table_find(moea_table_of(record, id), id < 0 ? 0 - (uint64_t)id : (uint64_t)id);
}

/* Its X, followed by F and G. */
MOEA_INLINE double *moea_row_values(moea_record *record, int64_t id)
{
    return moea_values_of(moea_table_of(record, id), moea_find_row(record, id));
}

/* Whether a row's values lack none of its outputs. */
bool moea_is_complete(const moea_record *record, const double *values);

/* Whether the row with this id is kept for good. */
bool moea_is_listed(const moea_record *record, int64_t id);

/* The row with this id, or in reserved room a new pending one with the design x. */
moea_row *moea_open_row(moea_record *record, int64_t id, const double *x);

/* It takes over `texts`. */
void moea_set_texts(moea_record *record, moea_row *row, char *texts);

/* Call it when a row has got its first results. */
void moea_index_row(moea_record *record, int64_t id);

/* After rows or texts were put in place by other means. */
void moea_count_bytes(moea_record *record);

/* A sweep drops the loose rows and texts of all designs but the n held ones, whose ids it sorts. */
bool moea_is_due_for_sweep(const moea_record *record);
void moea_sweep_record(moea_record *record, int64_t *held, size_t n);

#endif
