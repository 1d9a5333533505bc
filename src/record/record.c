#include "record/record.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_ROWS = MOEA_SIZE(MOEA_RECORD_ROWS, 40),
    MOST_TEXT_BYTES = MOEA_SIZE(MOEA_RECORD_TEXT, 200),
    LEAST_SWEPT_BYTES = MOEA_SIZE(1 << 20, 100) /* fewer are not worth a pass over the record */
};

void moea_record_init(moea_record *record, size_t n_var, size_t n_outputs, int64_t history)
{
    const moea_table empty = {.width = n_var + n_outputs};
    *record = (moea_record){.n_var = n_var, .history = history, .counted = empty, .given = empty};
}

void moea_record_free(moea_record *record)
{
    moea_table_free(&record->counted);
    moea_table_free(&record->given);
    moea_index_free(&record->index);
}

bool moea_record_reserve(moea_record *record, bool is_given, size_t more)
{
    return moea_table_reserve(is_given ? &record->given : &record->counted, more) &&
           (!record->index.entries || moea_index_reserve(&record->index, 2 * more));
}

bool moea_is_complete(const moea_record *record, const double *values)
{
    for (size_t j = record->n_var; j < record->counted.width; j++)
        if (isnan(values[j]))
            return false;
    return true;
}

bool moea_is_listed(const moea_record *record, int64_t id)
{
    if (record->history != MOEA_AUTO)
        return record->history;
    const moea_table *table = id < 0 ? &record->given : &record->counted;
    const size_t count = table->count - table->n_loose; /* which does not depend on when those are swept */
    return count < MOST_ROWS && count * record->counted.width < MOEA_RECORD_VALUES;
}

static size_t size_of_row(const moea_record *record)
{
    return sizeof(moea_row) + record->counted.width * sizeof(double);
}

moea_row *moea_open_row(moea_record *record, int64_t id, const double *x)
{
    moea_table *table = moea_table_of(record, id);
    const uint64_t number = id < 0 ? 0 - (uint64_t)id : (uint64_t)id;
    const bool is_last = moea_comes_last(table, number), is_loose = !moea_is_listed(record, id);
    moea_row *row = is_last ? NULL : moea_table_find(table, number);
    if (row)
        return row;
    row = is_last ? moea_table_append(table, number) : moea_table_insert(table, number);
    table->n_loose += row->is_loose = is_loose;
    record->loose_bytes += is_loose ? size_of_row(record) : 0;
    double *values = moea_values_of(table, row);
    moea_copy(values, x, record->n_var);
    for (size_t j = record->n_var; j < table->width; j++)
        values[j] = NAN;
    return row;
}

static void count_texts(moea_record *record, const moea_row *row)
{
    const size_t size = moea_size_of_texts(row->texts);
    if (row->is_loose || row->has_loose_texts)
        record->loose_bytes += size;
    else
        record->text_bytes += size;
}

void moea_set_texts(moea_record *record, moea_row *row, char *texts)
{
    if (!row->is_loose && !row->has_loose_texts)
        record->text_bytes -= MOEA_MIN(moea_size_of_texts(row->texts), record->text_bytes);
    free(row->texts);
    row->texts = texts;
    row->has_loose_texts = texts && record->history == MOEA_AUTO && record->text_bytes >= MOST_TEXT_BYTES;
    count_texts(record, row);
}

void moea_count_bytes(moea_record *record)
{
    record->text_bytes = record->loose_bytes = 0;
    for (moea_table *table = &record->counted; table; table = table == &record->counted ? &record->given : NULL) {
        table->n_loose = 0;
        for (const moea_row *row = table->rows; row && row < table->rows + table->count; row++) {
            table->n_loose += row->is_loose;
            record->loose_bytes += row->is_loose ? size_of_row(record) : 0;
            count_texts(record, row);
        }
    }
}

/* ---- The index ---- */

void moea_index_row(moea_record *record, int64_t id)
{
    if (!record->index.entries)
        return;
    const double *values = moea_row_values(record, id);
    const uint64_t key = moea_key_of(0, values, record->n_var);
    int64_t *first = moea_index_at(&record->index, key);
    if (*first == 0 && moea_is_complete(record, values))
        *first = id;
    ++*moea_index_at(&record->index, moea_key_of(key, values + record->n_var, record->counted.width - record->n_var));
}

bool moea_index_record(moea_record *record)
{
    if (record->index.entries)
        return true;
    if (!moea_index_reserve(&record->index, 2 * (record->counted.count + record->given.count)))
        return false;
    for (size_t i = 0; i < record->given.count; i++)
        if (moea_has_results(&record->given.rows[i]))
            moea_index_row(record, -(int64_t)record->given.rows[i].id);
    for (size_t i = 0; i < record->counted.count; i++)
        if (moea_has_results(&record->counted.rows[i]))
            moea_index_row(record, (int64_t)record->counted.rows[i].id);
    return true;
}

/* ---- Copying ---- */

static bool copy_table(moea_table *copy, const moea_table *table, size_t n_var, const size_t *from)
{
    bool failed = !moea_table_reserve(copy, table->count);
    for (size_t i = 0; i < table->count && !failed; i++) {
        const moea_row *row = &table->rows[i];
        const double *values = moea_values_of(table, row);
        double *own = moea_values_of(copy, &copy->rows[i]);
        copy->rows[copy->count++] = *row;
        copy->rows[i].texts = moea_new_texts(moea_error_of(row), moea_extras_of(row), &failed);
        moea_copy(own, values, from ? n_var : copy->width);
        for (size_t k = 0; from && n_var + k < copy->width; k++)
            own[n_var + k] = from[k] == SIZE_MAX ? NAN : values[n_var + from[k]];
    }
    return !failed;
}

bool moea_record_copy(moea_record *copy, const moea_record *record, size_t n_outputs, const size_t *from)
{
    moea_record_init(copy, record->n_var, n_outputs, record->history);
    copy->n_given = record->n_given;
    if (!copy_table(&copy->counted, &record->counted, record->n_var, from) ||
        !copy_table(&copy->given, &record->given, record->n_var, from)) {
        moea_record_free(copy);
        return false;
    }
    moea_count_bytes(copy);
    return true;
}

/* ---- Sweeping ---- */

/* A sweep walks over all rows, so it waits until there is as much to gain. */
bool moea_is_due_for_sweep(const moea_record *record)
{
    const size_t rows = (record->counted.count + record->given.count) * sizeof(moea_row);
    return record->loose_bytes > 2 * record->swept_bytes + rows / 2 + LEAST_SWEPT_BYTES;
}

static int by_value(const void *one, const void *other)
{
    const int64_t a = *(const int64_t *)one, b = *(const int64_t *)other;
    return (a > b) - (a < b);
}

/* To their first lines, while the record has room for these. */
static void cut_texts(moea_record *record, moea_row *row)
{
    char *error = row->texts, *extras = error + strlen(error) + 1;
    error[strcspn(error, "\n")] = extras[strcspn(extras, "\n")] = '\0';
    bool failed = false;
    row->texts = record->text_bytes < 2 * (uint64_t)MOST_TEXT_BYTES ? moea_new_texts(error, extras, &failed) : NULL;
    row->has_loose_texts = false;
    record->text_bytes += moea_size_of_texts(row->texts);
    free(error);
}

static void sweep_table(moea_record *record, moea_table *table, int64_t sign, const int64_t *held, size_t n)
{
    size_t kept = 0;
    for (size_t i = 0; i < table->count; i++) {
        moea_row *row = &table->rows[i];
        const int64_t id = sign * (int64_t)row->id;
        const bool is_spent = (row->is_loose || row->has_loose_texts) && !bsearch(&id, held, n, sizeof id, by_value);
        if (is_spent && row->is_loose) {
            free(row->texts);
            continue;
        }
        if (is_spent && row->texts)
            cut_texts(record, row);
        if (kept < i) {
            table->rows[kept] = *row;
            moea_copy(moea_values_of(table, &table->rows[kept]), moea_values_of(table, row), table->width);
        }
        kept++;
    }
    table->count = kept;
}

void moea_sweep_record(moea_record *record, int64_t *held, size_t n)
{
    qsort(held, n, sizeof *held, by_value);
    sweep_table(record, &record->counted, 1, held, n);
    sweep_table(record, &record->given, -1, held, n);
    moea_index_free(&record->index);
    moea_count_bytes(record);
    record->swept_bytes = record->loose_bytes;
}
