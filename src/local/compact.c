#include "local/compact.h"

#include "base/columns.h"

#define LEAST_EXPECTED 1e-10 /* curvature along a step, as a share of the identity's; less is rounding error */

void moea_find_compact_form(size_t q, const double *gram, double *C, double *scratch)
{
    double *Bs = scratch, *y = scratch + q;
    memset(C, 0, q * q * sizeof *C);
    for (size_t s = 0; s < q; s += 2) {
        const double *with_s = gram + s * q;
        const size_t used = s + 2;
        for (size_t a = 0; a < used; a++) {
            Bs[a] = (a == s) + moea_sum_products(C + a * q, with_s, s);
            y[a] = a == s + 1;
        }
        const double expected = moea_sum_products(Bs, with_s, used);
        double seen = with_s[s + 1];
        if (!(expected > LEAST_EXPECTED * with_s[s]) || !isfinite(expected + gram[(s + 1) * (q + 1)]))
            continue;
        if (seen < MOEA_LEAST_CURVATURE * expected) {
            y[s + 1] = (1 - MOEA_LEAST_CURVATURE) * expected / (expected - seen);
            moea_add_multiple(y, 1 - y[s + 1], Bs, used);
            seen = MOEA_LEAST_CURVATURE * expected;
        }
        for (size_t a = 0; a < used; a++) {
            moea_add_multiple(C + a * q, y[a] / seen, y, used);
            moea_add_multiple(C + a * q, -Bs[a] / expected, Bs, used);
        }
    }
}

bool moea_eliminate(size_t q, size_t width, double *rows)
{
    for (size_t k = 0; k < q; k++) {
        double *row = rows + k * width, *best = row;
        for (double *other = row + width; other < rows + q * width; other += width)
            best = fabs(other[k]) > fabs(best[k]) ? other : best;
        for (size_t j = k; j < width; j++)
            MOEA_SWAP(double, row[j], best[j]);
        if (!(fabs(row[k]) > 0) || !isfinite(row[k]))
            return false;
        moea_scale_by(row + k, 1 / row[k], width - k);
        for (double *other = rows; other < rows + q * width; other += width)
            if (other != row && other[k] != 0)
                moea_add_multiple(other + k, -other[k], row + k, width - k);
    }
    return true;
}
