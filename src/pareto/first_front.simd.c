/* Near the end of a run the first front is enough on its own. For two or three objectives it takes no more than a
 * running minimum, into which dominated points may go too, so there is no branch to mispredict. */
#include "pareto/rank.h"

enum { LANES = MOEA_LANES, LANE_BITS = 4, MOST_TIERS = 8 };

/* These count the points behind the first front, and give up at more than `most`. */

static size_t mark_by_minimum(moea_ranker *ranker, size_t most)
{
    const double *y = ranker->value + ranker->capacity;
    uint32_t *level = ranker->level;
    double least = y[0];
    size_t behind = level[0] = 0;
    for (size_t p = 1; p < ranker->count && behind <= most; p++) {
        behind += level[p] = y[p] >= least;
        least = y[p] < least ? y[p] : least;
    }
    return behind;
}

/* A load at the right offset leaves the lanes after a given one at 0. */
static const int32_t lanes_after[2 * LANES] = {INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX,
                                               INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX,
                                               INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX};

MOEA_INLINE void lower_later_lanes(int32_t *restrict group, size_t lane, int32_t z)
{
    const int32_t *restrict mask = lanes_after + (LANES - 1) - lane;
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < LANES; j++)
        group[j] = MOEA_MIN(group[j], z | mask[j]);
}

/* The least z so far before each y, in a 16-way tree. An entry covers the earlier entries of its group of 16, so a
 * query reads one number in each tier, and an update lowers one vector. */
static size_t mark_by_prefix_minima(moea_ranker *ranker, size_t most)
{
    const uint32_t *y = ranker->place, *z = ranker->place + ranker->capacity;
    int32_t *tier[MOST_TIERS], *end = ranker->minima;
    uint32_t *level = ranker->level;
    size_t depth = 0, behind = 0;
    for (size_t width = ranker->count; width > 1; width = moea_padded(width) / LANES) {
        tier[depth++] = end;
        end += moea_padded(width);
    }
    memset(ranker->minima, 0x7F, (size_t)(end - ranker->minima) * sizeof *end);
    for (size_t p = 0, count = ranker->count; p < count && behind <= most; p++) {
        const int32_t own = (int32_t)z[p];
        int32_t least = INT32_MAX;
        for (size_t d = 0, at = y[p]; d < depth; d++, at >>= LANE_BITS) {
            least = MOEA_MIN(least, tier[d][at]);
            lower_later_lanes(tier[d] + at / LANES * LANES, at % LANES, own);
        }
        behind += level[p] = least < own;
    }
    return behind;
}

bool MOEA_SIMD(moea_first_front_is_enough)(moea_ranker *ranker)
{
    const size_t most = ranker->count - MOEA_MIN(ranker->count, ranker->fronts.enough);
    const size_t behind = ranker->n_obj == 2 ? mark_by_minimum(ranker, most) : mark_by_prefix_minima(ranker, most);
    return behind <= most && moea_fronts_add(&ranker->fronts, 0, ranker->count - behind);
}
