/* Inner kernels that Python cannot reach, against brute force or the C library, at every vector level. */
#include "base/cpu.h"
#include "support.h"

#include "base/random.h"
#include "cluster/xmeans.h"
#include "pareto/directions.h"
#include "pareto/rank.h"
#include "pareto/sieve.h"
#include "pareto/strength.h"
#include "pareto/subset.h"
#include "pareto/thinning.h"
#include "variation/permutation.h"

enum { ROWS = 40, MANY_ROWS = MOEA_ONE_CELL + 75 };

static void elementary_functions_equal_the_c_library_s(moea_rng *rng)
{
    for (int i = 0; i < 20000; i++) {
        const double x = 60 * moea_uniform(rng) - 30, positive = exp(x);
        CHECK(fabs(moea_exp(x) / positive - 1) < 1e-14);
        CHECK(fabs(moea_log(positive) - log(positive)) < 1e-14);
        CHECK(fabs(moea_sin_pi(x) - sin(MOEA_PI * x)) < 2e-14 && fabs(moea_cos_pi(x) - cos(MOEA_PI * x)) < 2e-14);
        CHECK(fabs(moea_exp2f((float)x) / exp2((float)x) - 1) < 2e-5);
        CHECK(fabs(moea_log2f((float)positive) - log2((float)positive)) < 2e-5);
    }
}

static void bulk_streams_are_the_single_generator_eight_times(moea_simd simd)
{
    moea_rng rng, single;
    uint32_t words[4 * MOEA_STREAMS];
    moea_rng_seed(&rng, 1, simd);
    for (int i = 0; i < 4; i++)
        single.single[i] = rng.bulk[i][3] = (uint64_t)i + 1;
    MOEA_DISPATCH(simd, moea_random_words)(&rng, 4 * MOEA_STREAMS, words);
    CHECK(words[3] == 41943041 && words[2 * MOEA_STREAMS + 3] == 58720359); /* xoshiro256++ from 1, 2, 3, 4 */
    CHECK(moea_random(&single) == 41943041 && moea_random(&single) == 58720359);
}

static void the_least_place_is_the_first_and_never_that_of_a_nan(moea_rng *rng)
{
    const double choices[] = {NAN, INFINITY, 3, 2, 1, 0, -1};
    for (size_t round = 0; round < 2000; round++) {
        double values[ROWS];
        const size_t n = 1 + round % ROWS, kinds = 1 + round % MOEA_COUNT(choices);
        size_t first = 0;
        for (size_t i = 0; i < n; i++) {
            values[i] = choices[moea_below(rng, kinds)];
            first = values[i] < values[first] || (isnan(values[first]) && !isnan(values[i])) ? i : first;
        }
        CHECK(moea_least_place(values, n) == first);
        CHECK(moea_least(values, n) == (isnan(values[first]) ? INFINITY : values[first]));
    }
}

static void spea2_s_strengths_equal_the_worked_example(moea_arena *arena, moea_simd simd)
{
    const double F[] = {0, 0, 1, 2, 2, 1, 3, 3}, strength[] = {3, 1, 1, 0}, raw[] = {0, 3, 3, 5};
    moea_strengths work;
    moea_strengths_init(&work, arena, 4, 2, simd);
    MOEA_DISPATCH(simd, moea_find_strengths)(&work, F, 4);
    CHECK(!memcmp(work.strength, strength, sizeof strength) && !memcmp(work.raw, raw, sizeof raw));
}

/* Rows of eighths, so that ties abound and all arithmetic is exact. Rows 0 .. n_obj-1 are the extremes. */
static void fill_with_ties(moea_rng *rng, double *F, size_t n_obj)
{
    for (size_t i = 0; i < ROWS; i++)
        for (size_t k = 0; k < n_obj; k++)
            F[i * n_obj + k] = i < n_obj ? i != k : (1 + moea_below(rng, 7)) / 8.0;
}

/* Many rows must lie on a front, or most would be dominated, and at no distance. */
static void fill_rows(moea_rng *rng, double *F, size_t n, size_t n_obj)
{
    const uint32_t steps = n_obj == 2 ? 512 : 32;
    fill_with_ties(rng, F, n_obj);
    for (size_t i = n_obj; i < n && n > ROWS; i++) {
        uint32_t total = 0;
        for (size_t k = 0; k < n_obj; k++) {
            const uint32_t step = k + 1 < n_obj ? 1 + moea_below(rng, steps - 1) : steps - total / (uint32_t)k;
            F[i * n_obj + k] = step / (double)steps;
            total += step;
        }
    }
}

static double shifted_square(const double *F, size_t n, size_t n_obj, const bool *present, size_t i)
{
    double least = INFINITY;
    for (size_t j = 0; j < n; j++) {
        double sum = 0;
        for (size_t k = 0; k < n_obj; k++) {
            const double worse = moea_max(F[j * n_obj + k] - F[i * n_obj + k], 0);
            sum += worse * worse;
        }
        least = j != i && present[j] ? moea_min(least, sum) : least;
    }
    return least;
}

static void thinning_equals_brute_force(moea_arena *arena, moea_rng *rng, size_t n, size_t n_obj)
{
    double F[MANY_ROWS * MOST_OBJECTIVES];
    uint32_t rows[MANY_ROWS];
    bool present[MANY_ROWS];
    const size_t k = n_obj + moea_below(rng, 20);
    fill_rows(rng, F, n, n_obj);
    for (uint32_t i = 0; i < n; i++) {
        rows[i] = i;
        present[i] = true;
    }
    for (size_t left = n; left > k; left--) {
        size_t drop = n;
        double least = INFINITY;
        for (size_t i = n_obj; i < n && least > 0; i++) {
            const double square = present[i] ? shifted_square(F, n, n_obj, present, i) : INFINITY;
            drop = square < least ? i : drop;
            least = moea_min(least, square);
        }
        present[drop] = false;
    }
    moea_thinner thinner;
    moea_thinner_init(&thinner, arena, n, n_obj, rng->simd);
    moea_find_ranges(F, NULL, n, n_obj, thinner.ranges);
    MOEA_DISPATCH(rng->simd, moea_thin_rows)(&thinner, F, rows, n, 0, k);
    for (size_t i = 0; i < k; i++)
        CHECK(present[rows[i]] && (i == 0 || rows[i] > rows[i - 1]));
}

/* The first rows are the ends, and the next are fixed. Floats hold these squares exactly. Brute force keeps each row's
 * distance, and finds it again when it is the least. */
static void a_large_front_is_thinned_as_by_brute_force(moea_arena *arena, moea_rng *rng, size_t n, size_t n_obj)
{
    const size_t n_fixed = n_obj + 30, k = n - 1200;
    double *F = MOEA_NEW_TABLE(arena, double, n, n_obj), *square = MOEA_ZEROS(arena, double, n);
    uint32_t *rows = MOEA_NEW(arena, uint32_t, n);
    bool *present = MOEA_NEW(arena, bool, n);
    fill_with_ties(rng, F, n_obj);
    for (size_t i = n_obj; i < n; i++) {
        const uint32_t steps = 2048 / (uint32_t)n_obj;
        double *f = F + i * n_obj;
        f[0] = 1;
        for (size_t j = 1; j < n_obj; j++)
            f[0] -= f[j] = (8 + moea_below(rng, steps - 8)) / 2048.0;
    }
    for (uint32_t i = 0; i < n; i++) {
        rows[i] = i;
        present[i] = true;
    }
    moea_thinner thinner;
    moea_thinner_init(&thinner, arena, n, n_obj, rng->simd);
    moea_find_ranges(F, NULL, n, n_obj, thinner.ranges);
    MOEA_DISPATCH(rng->simd, moea_thin_rows)(&thinner, F, rows, n, n_fixed, n > 2000 ? n : k);
    for (size_t i = n_fixed; i < n && n > 2000; i += 50) /* too many to thin by brute force */
        CHECK(moea_from_bitsf((uint32_t)thinner.square[i]) == shifted_square(F, n, n_obj, present, i));
    for (size_t left = n; left > k && n <= 2000;) {
        size_t next = n_fixed;
        for (size_t i = n_fixed; i < n; i++)
            next = square[i] < square[next] ? i : next;
        const double now = shifted_square(F, n, n_obj, present, next);
        left -= !(present[next] = now > square[next]);
        square[next] = present[next] ? now : INFINITY;
    }
    for (size_t i = 0; i < k; i++)
        CHECK(present[rows[i]]);
}

/* By inclusion and exclusion. */
static double hypervolume(const double *F, size_t n_obj, const uint32_t *rows, size_t n)
{
    double total = 0;
    for (unsigned set = 1; set < 1u << n; set++) {
        double volume = -1;
        for (size_t i = 0; i < n; i++)
            volume *= set >> i & 1 ? -1 : 1;
        for (size_t k = 0; k < n_obj; k++) {
            double worst = 0;
            for (size_t i = 0; i < n; i++)
                worst = set >> i & 1 ? fmax(worst, F[rows[i] * n_obj + k]) : worst;
            volume *= 1.1 - worst;
        }
        total += volume;
    }
    return total;
}

/* The last row is placed when all the others are final, so no other row may be better in its place. */
static void the_subset_has_the_extremes_and_a_last_row_that_cannot_be_bettered(moea_arena *arena, moea_rng *rng,
                                                                               size_t n, size_t n_obj)
{
    double F[MANY_ROWS * MOST_OBJECTIVES];
    uint32_t keep[9];
    const size_t k = n > ROWS ? MOEA_COUNT(keep) : n_obj + 1 + moea_below(rng, 4);
    fill_rows(rng, F, n, n_obj);
    MOEA_DISPATCH(rng->simd, moea_choose_by_hypervolume)(arena, rng->simd, F, n, n_obj, k, keep);
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < i; j++)
            CHECK(keep[i] != keep[j] && (i >= n_obj || keep[i] == i));
    const double volume = hypervolume(F, n_obj, keep, k);
    for (keep[k - 1] = 0; keep[k - 1] < n; keep[k - 1]++)
        CHECK(hypervolume(F, n_obj, keep, k) <= volume + 1e-12);
}

static double value_along(const double *weights, size_t stride, const double *f, size_t n_obj, double offset)
{
    double value = 0;
    for (size_t k = 0; k < n_obj; k++)
        value = fmax(value, weights[k * stride] * (f[k] + offset));
    return value;
}

static void each_direction_takes_the_first_best_row_that_is_left(moea_arena *arena, moea_rng *rng, size_t n_obj)
{
    double F[ROWS * MOST_OBJECTIVES];
    uint32_t rows[ROWS];
    bool taken[ROWS] = {0};
    moea_range ranges[MOST_OBJECTIVES];
    moea_assigner assigner;
    fill_with_ties(rng, F, n_obj);
    moea_find_ranges(F, NULL, ROWS, n_obj, ranges);
    MOEA_DISPATCH(rng->simd, moea_assigner_init)(&assigner, arena, ROWS, ROWS, n_obj);
    MOEA_DISPATCH(rng->simd, moea_assign_rows)(&assigner, F, ROWS, ranges, ROWS, rows);
    for (size_t d = 0; d < ROWS; d++) {
        size_t best = ROWS;
        double least = INFINITY;
        for (size_t i = 0; i < ROWS; i++) {
            const double value =
                value_along(assigner.weights.at + d, assigner.weights.stride, F + i * n_obj, n_obj, 0.2);
            if (!taken[i] && value < least) {
                least = value;
                best = i;
            }
        }
        CHECK(rows[d] == best && (d >= n_obj || best == d));
        taken[best] = true;
    }
}

/* The sum of the best values of k rows, along the directions that directions.simd.c uses. */
static double r2(const double *F, size_t n_obj, const uint32_t *rows, size_t k)
{
    double total = 0;
    for (size_t d = 0; d < 12 * k + ROWS; d++) {
        double weights[MOST_OBJECTIVES], square = 0, best = INFINITY;
        for (size_t j = 0; j < n_obj; j++) {
            const double ray = d < ROWS
                                   ? F[d * n_obj + j] + 0.02
                                   : 0.05 - log(moea_word_uniform((uint32_t)((d - ROWS + 1) * moea_mix(j + 1) >> 32)));
            weights[j] = 1 / ray;
            square += ray * ray;
        }
        for (size_t i = 0; i < k; i++)
            best = fmin(best, value_along(weights, 1, F + rows[i] * n_obj, n_obj, 0.02));
        total += sqrt(square) * best;
    }
    return total;
}

static void the_choice_by_directions_has_the_extremes_and_a_last_row_that_cannot_be_bettered(moea_arena *arena,
                                                                                             moea_rng *rng,
                                                                                             size_t n_obj)
{
    double F[ROWS * MOST_OBJECTIVES];
    uint32_t keep[ROWS];
    const size_t k = n_obj + 1 + moea_below(rng, 4);
    fill_with_ties(rng, F, n_obj);
    MOEA_DISPATCH(rng->simd, moea_choose_by_directions)(arena, F, ROWS, n_obj, k, keep);
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < i; j++)
            CHECK(keep[i] != keep[j] && (i >= n_obj || keep[i] == i));
    const double sum = r2(F, n_obj, keep, k);
    for (keep[k - 1] = 0; keep[k - 1] < ROWS; keep[k - 1]++)
        CHECK(r2(F, n_obj, keep, k) >= sum - 1e-9);
}

/* Near the plane on which the objectives sum to 0, and on a grid, so that there are ties and equal rows. */
static double *rows_near_a_plane(moea_arena *arena, moea_rng *rng, size_t n, size_t n_obj, size_t grid)
{
    double *F = MOEA_NEW_TABLE(arena, double, n, n_obj);
    for (double *f = F; f < F + n * n_obj; f += n_obj) {
        f[0] = moea_below(rng, 50) ? (double)moea_below(rng, 3) : INFINITY;
        for (size_t k = 1; k < n_obj; k++)
            f[0] -= f[k] = (double)moea_below(rng, grid);
    }
    return F;
}

static void sifting_equals_brute_force(moea_arena *arena, moea_rng *rng, size_t n, size_t n_others, size_t n_obj)
{
    const size_t grid = n_obj > 3 ? 2 : n_obj == 3 ? 20 : 500;
    const double *F = rows_near_a_plane(arena, rng, n, n_obj, grid);
    const double *others = rows_near_a_plane(arena, rng, n_others, n_obj, grid);
    uint32_t *rows = MOEA_NEW(arena, uint32_t, n);
    moea_sieve sieve;
    MOEA_DISPATCH(rng->simd, moea_sieve_init)(&sieve, arena, n, n_obj, rng->simd);
    for (size_t i = 0; i < n; i++)
        rows[i] = (uint32_t)(n - 1 - i);
    const size_t left =
        MOEA_DISPATCH(rng->simd, moea_sift)(&sieve, F, rows, n, (moea_other_rows){others, NULL, n_others});
    size_t expected = 0;
    for (size_t row = n; row-- > 0;) {
        bool is_dominated = false;
        for (size_t i = 0; i < n_others; i++)
            is_dominated |= moea_dominates(others + i * n_obj, F + row * n_obj, n_obj);
        const uint32_t found = sieve.dominator[n - 1 - row];
        CHECK(found == MOEA_NONE ? !is_dominated : moea_dominates(others + found * n_obj, F + row * n_obj, n_obj));
        CHECK(is_dominated || (expected < left && rows[expected++] == row));
    }
    CHECK(left == expected);
}

enum { ITEMS = 9 };

static size_t place_of(const double *order, double item)
{
    size_t place = 0;
    while (place < ITEMS && order[place] != item)
        place++;
    CHECK(place < ITEMS);
    return place;
}

static bool has_edge(const double *order, double a, double b)
{
    const size_t gap = (place_of(order, a) + ITEMS - place_of(order, b)) % ITEMS;
    return gap == 1 || gap == ITEMS - 1;
}

/* What each operator promises to keep, counted by brute force. */
static void permutation_operators_keep_what_they_should(moea_rng *rng)
{
    static moea_permutation_operator *const operators[] = {moea_invert,         moea_adopt_edge,  moea_recombine_edges,
                                                           moea_insert,         moea_cross_order, moea_swap,
                                                           moea_adopt_positions};
    double parent[ITEMS], other[ITEMS], child[ITEMS];
    uint32_t scratch[ITEMS * MOEA_PERMUTATION_SCRATCH];
    for (size_t i = 0; i < ITEMS; i++)
        parent[i] = other[i] = (double)i;
    size_t foreign_in_recombination = 0;
    for (size_t round = 0; round < 700; round++) {
        moea_permutation_operator *const operate = operators[round % 7];
        moea_swap(&(moea_ordering){ITEMS, round % 2 ? parent : other, NULL, rng, scratch});
        memcpy(child, parent, sizeof child);
        operate(&(moea_ordering){ITEMS, child, other, rng, scratch});
        size_t new_edges = 0, foreign_edges = 0, moved = 0, foreign_orders = 0, lost_places = 0;
        for (size_t i = 0; i < ITEMS; i++) {
            const double a = child[i], b = child[(i + 1) % ITEMS];
            CHECK(place_of(child, (double)i) < ITEMS);
            new_edges += !has_edge(parent, a, b);
            foreign_edges += !has_edge(parent, a, b) && !has_edge(other, a, b);
            moved += a != parent[i];
            lost_places += parent[i] == other[i] && a != parent[i];
            for (size_t k = i + 1; k < ITEMS; k++)
                foreign_orders +=
                    place_of(parent, a) > place_of(parent, child[k]) && place_of(other, a) > place_of(other, child[k]);
        }
        CHECK(operate != moea_invert || (moved > 0 && new_edges <= 2));
        CHECK(operate != moea_adopt_edge || (new_edges == 2 && foreign_edges <= 1));
        CHECK(operate != moea_insert || (moved > 0 && new_edges <= 3));
        CHECK(operate != moea_cross_order || foreign_orders == 0);
        CHECK(operate != moea_swap || moved == 2);
        CHECK(operate != moea_adopt_positions || lost_places == 0);
        foreign_in_recombination += operate == moea_recombine_edges ? foreign_edges : 0;
    }
    CHECK(foreign_in_recombination < 100); /* under one per child; a random tour has five */
}

/* Blob b lies at b on every axis. Each call finds blobs that are new, and joins those that were labelled apart. */
static void clusters_follow_blobs_that_come_and_go(moea_arena *arena, moea_rng *rng, size_t n, size_t dim)
{
    moea_clustering clustering;
    moea_clustering_init(&clustering, arena, n, dim);
    moea_kmeans *model = &clustering.model;
    const size_t n_blobs = 2 + moea_below(rng, 5), newest = n_blobs - 1;
    const bool is_new = moea_below(rng, 2), has_repeats = moea_below(rng, 2);
    for (size_t i = 0; i < n; i++) {
        const size_t blob = i % n_blobs;
        for (size_t d = 0; d < dim; d++)
            model->points.at[d * model->points.stride + i] =
                (double)blob + (has_repeats ? 0 : moea_gaussian(rng) / 200);
        model->label[i] = blob < newest ? (uint32_t)(2 * blob)
                          : is_new      ? MOEA_NONE
                                        : (uint32_t)(n - 1 - moea_below(rng, 2));
    }
    moea_recluster(&clustering, rng, n);
    CHECK(model->k == n_blobs);
    double sse = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            CHECK((model->label[i] == model->label[j]) == (model->index[i] % n_blobs == model->index[j] % n_blobs));
        for (size_t d = 0; d < dim; d++)
            sse += pow(model->points.at[d * model->points.stride + i] -
                           model->centers.at[d * model->centers.stride + model->label[i]],
                       2);
    }
    CHECK(fabs(sse - model->sse) < 1e-12);
}

int main(void)
{
#if defined(MOEA_X86_LEVELS) && !defined(_MSC_VER)
    CHECK(moea_level_by_cpuid() == moea_cpu_level());
#endif
    for (int level = 0; level <= moea_cpu_level(); level++) {
        moea_arena arena = {0};
        moea_rng rng;
        moea_rng_seed(&rng, 1, (moea_simd)level);
        elementary_functions_equal_the_c_library_s(&rng);
        the_least_place_is_the_first_and_never_that_of_a_nan(&rng);
        permutation_operators_keep_what_they_should(&rng);
        bulk_streams_are_the_single_generator_eight_times(rng.simd);
        spea2_s_strengths_equal_the_worked_example(&arena, rng.simd);
        for (size_t round = 0; round < 60; round++) {
            clusters_follow_blobs_that_come_and_go(&arena, &rng, 90 + 3 * round, 2 + round % 4);
            thinning_equals_brute_force(&arena, &rng, ROWS, 2 + round % 5);
            the_subset_has_the_extremes_and_a_last_row_that_cannot_be_bettered(&arena, &rng, ROWS, 2 + round % 4);
            each_direction_takes_the_first_best_row_that_is_left(&arena, &rng, 2 + round % 5);
            the_choice_by_directions_has_the_extremes_and_a_last_row_that_cannot_be_bettered(&arena, &rng,
                                                                                             2 + round % 5);
        }
        const size_t sizes[][2] = {{MOEA_ONE_CELL, 3}, {MOEA_ONE_CELL + 1, 2}, {MANY_ROWS, 3}, {MOEA_ONE_CELL + 1, 5}};
        for (size_t i = 0; i < MOEA_COUNT(sizes); i++) {
            thinning_equals_brute_force(&arena, &rng, sizes[i][0], sizes[i][1]);
            the_subset_has_the_extremes_and_a_last_row_that_cannot_be_bettered(&arena, &rng, sizes[i][0], sizes[i][1]);
        }
        for (size_t n_obj = 2; n_obj <= 5; n_obj++)
            a_large_front_is_thinned_as_by_brute_force(&arena, &rng, n_obj == 3 ? 17000 : 1500, n_obj);
        const size_t lengths[] = {1, 64, 65, 1022, 1023, 1024, 1025, 3000};
        for (size_t i = 0; i < MOEA_COUNT(lengths); i++)
            for (size_t n_obj = 1; n_obj <= MOEA_SIEVE_AXES + 2; n_obj++)
                sifting_equals_brute_force(&arena, &rng, lengths[i], moea_below(&rng, 300), n_obj);
        sifting_equals_brute_force(&arena, &rng, 1100, 9000, 2);
        moea_arena_free(&arena);
    }
    return 0;
}
