#include "pareto/thinning.h"

/* Dropped points and the padding are moved this far away, so the loops need no mask. */
#define FAR 1e15f

/* The other objectives count this much in choosing the best row in one, so that a row which is only better by
 * a hair, and far worse elsewhere, is not protected. */
#define TRADE_OFF 1e-3f

enum { PROTECTED = INT32_MAX - 1, DROPPED = INT32_MAX };

static void load(moea_thinner *t, const double *F, const uint32_t *rows, size_t n)
{
    for (size_t k = 0; k < t->n_obj; k++) {
        float *column = t->points + k * t->stride;
        const moea_range range = t->ranges[k];
        for (size_t i = 0; i < n; i++)
            column[i] = (float)moea_scaled(F[rows[i] * t->n_obj + k], range);
        for (size_t i = n; i < moea_padded(n); i++)
            column[i] = FAR;
    }
}

/* Inlined with a constant n_obj for the common cases, which then take one pass. */
MOEA_INLINE int32_t least_square_of(const float *restrict points, size_t stride, size_t n_obj, size_t n,
                                    const float *restrict x)
{
    int32_t least = INT32_MAX;
    for (size_t first = 0; n_obj > 3 && first < n; first += MOEA_LANES) {
        float sum[MOEA_LANES] = {0};
        for (size_t k = 0; k < n_obj; k++) {
            MOEA_KEEP_LOOP
            for (size_t j = 0; j < MOEA_LANES; j++) {
                const float gap = points[k * stride + first + j] - x[k], worse = gap > 0 ? gap : 0;
                sum[j] += worse * worse;
            }
        }
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < MOEA_LANES; j++)
            least = MOEA_MIN(least, (int32_t)moea_bitsf(sum[j]));
    }
    for (size_t j = 0; n_obj <= 3 && j < moea_padded(n); j++) {
        float sum = 0;
        for (size_t k = 0; k < n_obj; k++) {
            const float gap = points[k * stride + j] - x[k], worse = gap > 0 ? gap : 0;
            sum += worse * worse;
        }
        least = MOEA_MIN(least, (int32_t)moea_bitsf(sum));
    }
    return least;
}

static int32_t least_square(const moea_thinner *t, size_t n, const float *x)
{
    return t->n_obj == 2   ? least_square_of(t->points, t->stride, 2, n, x)
           : t->n_obj == 3 ? least_square_of(t->points, t->stride, 3, n, x)
                           : least_square_of(t->points, t->stride, t->n_obj, n, x);
}

static int32_t least_square_from_others(moea_thinner *t, size_t n, size_t i)
{
    float x[MOEA_MAX_OBJECTIVES];
    for (size_t k = 0; k < t->n_obj; k++)
        x[k] = t->points[k * t->stride + i];
    t->points[i] = FAR;
    const int32_t square = least_square(t, n, x);
    t->points[i] = x[0];
    return square;
}

static size_t least_place(const int32_t *values, size_t n)
{
    int32_t least = INT32_MAX, place = INT32_MAX;
    for (size_t i = 0; i < moea_padded(n); i++)
        least = MOEA_MIN(least, values[i]);
    for (int32_t i = 0; i < (int32_t)moea_padded(n); i++) {
        const int32_t here = i | (values[i] == least ? 0 : INT32_MAX);
        place = MOEA_MIN(place, here);
    }
    return (size_t)place;
}

static void protect_extremes(moea_thinner *t, size_t n)
{
    float *restrict total = memset(t->total, 0, n * sizeof *total);
    for (size_t k = 0; k < t->n_obj; k++)
        for (size_t i = 0; i < n; i++)
            total[i] += TRADE_OFF * t->points[k * t->stride + i];
    for (size_t k = 0; k < t->n_obj; k++) {
        const float *column = t->points + k * t->stride;
        size_t best = 0;
        float least = FLT_MAX;
        for (size_t i = 0; i < n; i++) {
            if (column[i] + total[i] < least) {
                least = column[i] + total[i];
                best = i;
            }
        }
        t->square[best] = PROTECTED;
    }
}

/* A drop can only raise the others' distances, so the stored ones are lower bounds, and only the least needs
 * to be brought up to date. */
void MOEA_SIMD(moea_thin_rows)(moea_thinner *t, const double *F, uint32_t *rows, size_t n, size_t k)
{
    load(t, F, rows, n);
    for (size_t i = 0; i < moea_padded(n); i++)
        t->square[i] = i < n ? least_square_from_others(t, n, i) : DROPPED;
    protect_extremes(t, n);
    for (size_t left = n; left > k;) {
        const size_t i = least_place(t->square, n);
        const int32_t bound = t->square[i];
        if (bound != PROTECTED && (t->square[i] = least_square_from_others(t, n, i)) > bound)
            continue;
        t->square[i] = DROPPED;
        t->points[i] = FAR;
        left--;
    }
    for (size_t i = 0, kept = 0; i < n; i++) {
        if (t->square[i] != DROPPED) {
            const uint32_t dropped = rows[kept];
            t->square[kept] = t->square[i];
            rows[kept++] = rows[i];
            rows[i] = dropped;
        }
    }
}

void MOEA_SIMD(moea_shifted_distances)(moea_thinner *t, const double *F, const uint32_t *rows, size_t n,
                                       const uint32_t *others, size_t count, double *distances)
{
    float x[MOEA_MAX_OBJECTIVES];
    load(t, F, rows, n);
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < t->n_obj; k++)
            x[k] = (float)moea_scaled(F[others[i] * t->n_obj + k], t->ranges[k]);
        distances[i] = sqrt(moea_from_bitsf((uint32_t)least_square(t, n, x)));
    }
}
