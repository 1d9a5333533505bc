/* The programme with a limited-memory Hessian against the dense one with the same updates, at every vector level. */
#include "base/cpu.h"
#include "support.h"

#include "base/columns.h"
#include "local/large_qp.h"
#include "local/quasi_newton.h"

enum { MOST = 60, MOST_ROWS = 5, MOST_PAIRS = 6, ROUNDS = 2000 };

typedef struct {
    moea_qp dense, qp;
    moea_large_qp large;
    double H[MOST * MOST], pairs[2 * MOST_PAIRS * MOST];
} programmes;

/* One pair in five has a negative curvature. */
static void draw_hessian(programmes *both, moea_rng *rng, size_t n)
{
    const moea_local_problem p = {.n = n};
    double change[MOST], scratch[MOST], *diagonal = both->large.diagonal;
    for (size_t j = 0; j < n; j++)
        diagonal[j] = exp(moea_gaussian(rng));
    moea_reset_hessian(&p, both->H, 1, diagonal);
    both->large.n_paired = n;
    both->large.n_pairs = moea_below(rng, MOST_PAIRS + 1);
    both->large.pairs = both->pairs;
    both->large.pair_factor = 2;
    for (double *s = both->pairs; s < both->pairs + 2 * n * both->large.n_pairs; s += 2 * n) {
        const double size = exp(3 * moea_gaussian(rng)), sign = moea_below(rng, 5) ? 1 : -1;
        for (size_t j = 0; j < n; j++) {
            s[j] = size * moea_gaussian(rng);
            s[n + j] = 0.5 * (change[j] = sign * diagonal[j] * s[j] * exp(moea_gaussian(rng)));
        }
        moea_update_hessian(&p, both->H, s, change, 1, scratch);
    }
}

/* The last row repeats the first. Some rows are equalities, some cannot be met, and some variables cannot move. */
static void draw_programme(programmes *both, moea_rng *rng, bool has_bounds)
{
    moea_qp *qp = &both->qp, *dense = &both->dense;
    const size_t n = qp->n = dense->n = 1 + moea_below(rng, MOST),
                 m = qp->m = dense->m = moea_below(rng, MOST_ROWS + 1);
    draw_hessian(both, rng, n);
    for (size_t j = 0; j < n; j++) {
        qp->gradient[j] = moea_gaussian(rng);
        qp->low[m + j] = !has_bounds ? -INFINITY : moea_below(rng, 4) ? -moea_uniform(rng) : 0;
        qp->high[m + j] = !has_bounds ? INFINITY : moea_below(rng, 4) ? moea_uniform(rng) : 0;
    }
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < n; j++)
            qp->rows[i * n + j] = i == MOST_ROWS - 1 ? qp->rows[j] : moea_gaussian(rng) / sqrt((double)n);
        qp->high[i] = 0.3 * moea_gaussian(rng);
        qp->low[i] = moea_below(rng, 3) ? -INFINITY : qp->high[i];
    }
    qp->penalty = dense->penalty = 1e3;
    moea_copy(dense->hessian, both->H, n * n);
    moea_copy(dense->gradient, qp->gradient, n);
    moea_copy(dense->rows, qp->rows, m * n);
    moea_copy(dense->low, qp->low, m + n);
    moea_copy(dense->high, qp->high, m + n);
}

static double excess_at(const moea_qp *qp, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < qp->m; i++) {
        const double value = moea_sum_products(qp->rows + i * qp->n, x, qp->n);
        sum += fabs(value - moea_clamp(value, qp->low[i], qp->high[i]));
    }
    return sum;
}

/* Returns how far its value lies above the least, as a share of the solution's x'Hx. */
static double shortfall(programmes *both, moea_rng *rng, bool has_bounds)
{
    const moea_qp *dense = &both->dense;
    draw_programme(both, rng, has_bounds);
    CHECK(MOEA_DISPATCH(rng->simd, moea_solve_qp)(&both->dense));
    CHECK(MOEA_DISPATCH(rng->simd, moea_solve_large_qp)(&both->large, &both->qp));
    const double *x = both->qp.x, *best = dense->x, least_excess = excess_at(dense, best);
    double loss = 0, size = 1e-6;
    for (size_t j = 0; j < dense->n; j++) {
        const double *row = both->H + j * dense->n;
        const double own = x[j] * moea_sum_products(row, x, dense->n),
                     least = best[j] * moea_sum_products(row, best, dense->n);
        CHECK(x[j] >= dense->low[dense->m + j] - 1e-15 && x[j] <= dense->high[dense->m + j] + 1e-15);
        loss += dense->gradient[j] * (x[j] - best[j]) + 0.5 * (own - least);
        size += least;
    }
    CHECK(excess_at(dense, x) < 1.05 * least_excess + 1e-8);
    return least_excess > 1e-9 ? 0 : loss / size;
}

int main(void)
{
    for (int level = 0; level <= moea_cpu_level(); level++) {
        moea_arena arena = {0};
        moea_rng rng;
        programmes *both = MOEA_NEW(&arena, programmes, 1);
        moea_rng_seed(&rng, 1, (moea_simd)level);
        moea_qp_init(&both->dense, &arena, MOST, MOST_ROWS);
        moea_qp_init_programme(&both->qp, &arena, MOST, MOST_ROWS);
        moea_large_qp_init(&both->large, &arena, MOST, MOST_ROWS, MOST_PAIRS);
        size_t n_rough = 0;
        for (size_t round = 0; round < ROUNDS; round++) {
            const bool has_bounds = round % 2;
            const double share = shortfall(both, &rng, has_bounds);
            CHECK(share > -1e-6);
            CHECK(has_bounds || both->qp.m > 0 || share < 1e-9); /* one Newton step is exact there */
            n_rough += share > 0.01;
        }
        CHECK(n_rough < ROUNDS / 50);
        moea_arena_free(&arena);
    }
    return 0;
}
