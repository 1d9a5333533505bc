/* The sort under all ranking, with every size of network and of radix digit, at every vector level. */
#include "base/cpu.h"
#include "support.h"

#include <math.h>

#include "base/random.h"
#include "base/sort.h"

enum { MOST_COLUMNS = 3, MOST_ROWS = (1 << 17) + 1 };

typedef enum { DISTINCT, PAIRS, FEW_VALUES, BITS_APART, EXTREME, FALLING, KINDS } kind;

static double draw(moea_rng *rng, kind how, size_t i, size_t n)
{
    const double extremes[] = {-INFINITY, -1e308, -0.0, 0.0, 5e-324, 1, 1e308, INFINITY};
    return how == DISTINCT     ? moea_uniform(rng)
           : how == PAIRS      ? moea_below(rng, n)
           : how == FEW_VALUES ? moea_below(rng, 4)
           : how == BITS_APART ? moea_below(rng, 3) + moea_below(rng, 50) * 0x1p-51
           : how == EXTREME    ? extremes[moea_below(rng, MOEA_COUNT(extremes))]
                               : (double)(n - i);
}

static bool comes_first(const double *values, size_t columns, size_t a, size_t b)
{
    for (size_t k = 0; k < columns; k++)
        if (values[a * columns + k] != values[b * columns + k])
            return values[a * columns + k] < values[b * columns + k];
    return a < b;
}

/* The order is strict, so n rows that rise in it are each row once. */
static void rows_rise_and_equal_ones_keep_their_order(moea_rng *rng, size_t n, size_t columns, kind how)
{
    moea_arena arena = {0};
    moea_sorter sorter;
    moea_sorter_init(&sorter, &arena, n, rng->simd);
    double *values = MOEA_NEW_TABLE(&arena, double, n, columns);
    uint32_t *order = MOEA_NEW(&arena, uint32_t, n);
    CHECK(!arena.failed);
    for (size_t i = 0; i < n * columns; i++)
        values[i] = draw(rng, how, i / columns, n);
    moea_sort_rows(&sorter, values, n, columns, order);
    for (size_t i = 0; i < n; i++)
        CHECK(order[i] < n && (i == 0 || comes_first(values, columns, order[i - 1], order[i])));
    moea_arena_free(&arena);
}

static void check_size(moea_rng *rng, size_t n)
{
    for (int how = 0; how < KINDS; how++)
        rows_rise_and_equal_ones_keep_their_order(rng, n, 1 + moea_below(rng, MOST_COLUMNS), (kind)how);
}

int main(void)
{
    for (int level = 0; level <= moea_cpu_level(); level++) {
        moea_rng rng;
        moea_rng_seed(&rng, 1, (moea_simd)level);
        for (size_t n = 0; n <= 260; n++)
            check_size(&rng, n);
        for (size_t unit = 64; unit <= 1024; unit *= 2) {
            for (size_t base = 5; base <= 8; base++) {
                check_size(&rng, base * unit);
                check_size(&rng, base * unit + 1);
            }
        }
        check_size(&rng, MOST_ROWS - 1);
        check_size(&rng, MOST_ROWS);
    }
    return 0;
}
