#include "population/movement.h"

enum { DIRECTIONS = MOEA_DIRECTIONS };

/* Inlined with a constant n_obj for the common cases, which then stay in registers. */
MOEA_INLINE void find_records(const moea_movement *movement, const double *F, const uint32_t *rows, size_t n,
                              size_t n_obj, moea_records *restrict best)
{
    const float *restrict weights = movement->weights;
    for (size_t d = 0; d < DIRECTIONS; d++) {
        best->value[d] = INFINITY;
        best->row[d] = 0;
    }
    for (uint32_t i = 0; i < n; i++) {
        const uint32_t row = rows ? rows[i] : i;
        float value[DIRECTIONS];
        MOEA_KEEP_LOOP
        for (size_t d = 0; d < DIRECTIONS; d++)
            value[d] = -INFINITY;
        for (size_t k = 0; k < n_obj; k++) {
            const float scaled = (float)moea_scaled(F[row * n_obj + k], movement->ranges[k]);
            MOEA_KEEP_LOOP
            for (size_t d = 0; d < DIRECTIONS; d++) {
                const float weighted = weights[k * DIRECTIONS + d] * scaled;
                value[d] = MOEA_MAX(value[d], weighted);
            }
        }
        MOEA_KEEP_LOOP
        for (size_t d = 0; d < DIRECTIONS; d++) {
            best->row[d] = moea_either(value[d] < best->value[d], row, best->row[d]);
            best->value[d] = MOEA_MIN(value[d], best->value[d]);
        }
    }
}

void MOEA_SIMD(moea_find_records)(const moea_movement *movement, const double *F, const uint32_t *rows, size_t n,
                                  size_t n_obj, moea_records *records)
{
    n_obj == 2   ? find_records(movement, F, rows, n, 2, records)
    : n_obj == 3 ? find_records(movement, F, rows, n, 3, records)
                 : find_records(movement, F, rows, n, n_obj, records);
}
