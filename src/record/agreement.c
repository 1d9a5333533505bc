#include "record/agreement.h"

#include <math.h>
#include <stdlib.h>

#include "variation/rounding.h"

enum { SAMPLED_ROWS = 64, LEAST_ROWS = 4 };

#define LAST_DIGITS 1e-7   /* of a value: what another processor or order of summing may change */
#define ZERO_SHARE 1e-12   /* of a row's largest output: below it, an output is rounding error around 0 */
#define MOST_ROUNDING 0.05 /* of the spread. A coarser difference is no rounding, unless it is in the third decimal */
#define FINE_PLACE 1.5e-3

static int by_value(const void *one, const void *other)
{
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* The finite values of output k in rows from end to end of the record, in rising order. Returns their number. */
static size_t sample_output(const moea_record *record, size_t k, double values[SAMPLED_ROWS])
{
    const size_t total = record->given.count + record->counted.count, n = MOEA_MIN(total, SAMPLED_ROWS);
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        const size_t place = (size_t)((uint64_t)i * total / n);
        const bool is_given = place < record->given.count;
        const moea_table *table = is_given ? &record->given : &record->counted;
        const moea_row *row = &table->rows[is_given ? place : place - record->given.count];
        values[count] = moea_values_of(table, row)[record->n_var + k];
        count += moea_has_results(row) && isfinite(values[count]);
    }
    qsort(values, count, sizeof *values, by_value);
    return count;
}

/* Between the quartiles, since a penalty of 1e9 would hide any difference in the range. Without one, the size. */
static double spread_of(const moea_record *record, size_t k, double size)
{
    double values[SAMPLED_ROWS];
    const size_t n = sample_output(record, k, values);
    const double spread = n >= LEAST_ROWS ? values[n - 1 - n / 4] - values[n / 4] : 0;
    return spread > 0 ? spread : size;
}

static bool is_rounding(double a, double b, double spread)
{
    const double gap = fabs(a - b), place = moea_max(moea_last_place(a), moea_last_place(b));
    return a != 0 && b != 0 ? gap <= 0.5 * place && (gap <= MOST_ROUNDING * spread || place < FINE_PLACE)
                            : gap <= moea_min(0.5 * FINE_PLACE, MOST_ROUNDING * spread);
}

size_t moea_find_disagreement(const moea_record *record, const double *one, const double *other, double share)
{
    const size_t n_outputs = record->counted.width - record->n_var;
    double largest = 0;
    for (size_t k = 0; k < n_outputs; k++)
        largest = isfinite(one[k]) ? moea_max(largest, fabs(one[k])) : largest;
    for (size_t k = 0; k < n_outputs; k++) {
        const double a = one[k], b = other[k], gap = fabs(a - b), size = moea_max(fabs(a), fabs(b));
        if (a == b || (isfinite(gap) && gap <= LAST_DIGITS * size + ZERO_SHARE * moea_min(largest, 1)))
            continue;
        const double spread = spread_of(record, k, size);
        if (!isfinite(gap) || (gap > share * spread && !is_rounding(a, b, spread)))
            return k;
    }
    return SIZE_MAX;
}

bool moea_has_ties(const moea_record *record, size_t k)
{
    double values[SAMPLED_ROWS];
    const size_t n = sample_output(record, k, values);
    size_t ties = 0;
    for (size_t i = 1; i < n; i++)
        ties += values[i] == values[i - 1];
    return n >= LEAST_ROWS && 4 * ties >= n;
}
