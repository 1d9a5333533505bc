#include "model/transform.h"

#include "base/columns.h"

double MOEA_SIMD(moea_transform_values)(const moea_transform *transform, const double *y, size_t n,
                                        double *restrict values, double *restrict scratch)
{
    const moea_transform own = *transform;
    for (size_t i = 0; i < n; i++) {
        const double within = moea_clamp(y[i], own.spread.low, own.spread.high);
        const double u = moea_transform_argument(&own, moea_max(within, own.spread.above_low));
        values[i] = moea_transformed(&own, within);
        scratch[i] = moea_log(1 + u * u);
    }
    const double range = moea_max(0.5 * own.spread.high - 0.5 * own.spread.low, DBL_MIN);
    return -0.5 * moea_sum_products(scratch, NULL, n) -
           (double)n * moea_log(moea_clamp(own.width / range, 1e-60, 1e60));
}
