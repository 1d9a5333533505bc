#include "population/movement.h"

void MOEA_SIMD(moea_find_records)(const moea_movement *movement, const double *F, const uint32_t *rows, size_t n,
                                  size_t n_obj, moea_records *records)
{
    moea_records best = {{0}, {0}};
    for (size_t d = 0; d < MOEA_DIRECTIONS; d++)
        best.value[d] = INFINITY;
    for (uint32_t i = 0; i < n; i++) {
        const uint32_t row = rows ? rows[i] : i;
        float value[MOEA_DIRECTIONS];
        for (size_t d = 0; d < MOEA_DIRECTIONS; d++)
            value[d] = -INFINITY;
        for (size_t k = 0; k < n_obj; k++) {
            const float scaled = (float)moea_scaled(F[row * n_obj + k], movement->ranges[k]);
            MOEA_KEEP_LOOP
            for (size_t d = 0; d < MOEA_DIRECTIONS; d++) {
                const float weighted = movement->weights[k * MOEA_DIRECTIONS + d] * scaled;
                value[d] = MOEA_MAX(value[d], weighted);
            }
        }
        MOEA_KEEP_LOOP
        for (size_t d = 0; d < MOEA_DIRECTIONS; d++) {
            const uint32_t holder = best.row[d];
            best.row[d] = value[d] < best.value[d] ? row : holder;
            best.value[d] = MOEA_MIN(value[d], best.value[d]);
        }
    }
    *records = best;
}
