/* The parts of local search against optimality conditions, closed forms and brute force, at every vector level. */
#include "base/cpu.h"
#include "support.h"

#include "base/columns.h"
#include "local/line.h"
#include "local/probes.h"
#include "local/qp.h"
#include "local/quasi_newton.h"
#include "pareto/volume.h"

enum { MOST = 12, MOST_ROWS = 30 };

static double small_whole(moea_rng *rng)
{
    return (double)moea_below(rng, 5) - 2;
}

/* Small whole numbers make repeated, dependent and contradictory rows, and vertices where more rows meet than need to.
 */
static void draw_programme(moea_qp *qp, moea_rng *rng, double *H)
{
    const size_t n = qp->n = 1 + moea_below(rng, MOST), m = qp->m = moea_below(rng, MOST_ROWS + 1);
    const bool is_whole = moea_below(rng, 2);
    memset(H, 0, n * n * sizeof *H);
    for (size_t k = 0; k < n; k++) {
        for (size_t j = 0; j < n; j++)
            qp->gradient[j] = small_whole(rng);
        for (size_t j = 0; j < n; j++)
            moea_add_multiple(H + j * n, qp->gradient[j], qp->gradient, n);
        H[k * n + k] += 0.01;
    }
    moea_copy(qp->hessian, H, n * n);
    for (size_t i = 0; i < m * n; i++)
        qp->rows[i] = is_whole ? small_whole(rng) * (moea_below(rng, n) < 2) : moea_gaussian(rng);
    for (size_t i = 0; i < m + n; i++) {
        const double low = small_whole(rng) - 1, high = low + moea_below(rng, 5);
        qp->low[i] = moea_below(rng, 3) ? low : -INFINITY;
        qp->high[i] = moea_below(rng, 3) ? high : INFINITY;
    }
    qp->penalty = moea_below(rng, 2) ? 3 : 1e4;
}

/* The programme is convex, so these conditions prove that x is its minimum. */
static void the_programme_s_solution_is_optimal(moea_qp *qp, moea_rng *rng)
{
    double H[MOST * MOST], residual[MOST];
    draw_programme(qp, rng, H);
    CHECK(MOEA_DISPATCH(rng->simd, moea_solve_qp)(qp));
    const size_t n = qp->n, m = qp->m;
    const double slack = 1e-6, force = 1e-8 * qp->penalty;
    for (size_t j = 0; j < n; j++)
        residual[j] = moea_sum_products(H + j * n, qp->x, n) + qp->gradient[j] + qp->multiplier[m + j];
    for (size_t i = 0; i < m + n; i++) {
        const double value = i < m ? moea_sum_products(qp->rows + i * n, qp->x, n) : qp->x[i - m];
        const double lambda = qp->multiplier[i], most = i < m ? qp->penalty : INFINITY;
        CHECK(fabs(lambda) <= most + force);
        CHECK(lambda <= force || value >= qp->high[i] - slack);
        CHECK(lambda >= -force || value <= qp->low[i] + slack);
        CHECK(value <= qp->high[i] + slack || lambda >= most - force);
        CHECK(value >= qp->low[i] - slack || lambda <= force - most);
        if (i < m)
            moea_add_multiple(residual, lambda, qp->rows + i * n, n);
    }
    CHECK(sqrt(moea_sum_products(residual, residual, n)) < 100 * force);
}

static void an_indefinite_programme_is_refused(moea_qp *qp, moea_simd simd)
{
    qp->n = 2;
    qp->m = 0;
    moea_copy(qp->hessian, (double[]){1, 2, 2, 1}, 4);
    CHECK(!MOEA_DISPATCH(simd, moea_solve_qp)(qp));
}

/* On a grid, by counting the cells that the rows dominate. Some rows lie on or beyond the reference. */
static void the_volume_is_that_of_the_dominated_cells(moea_rng *rng, size_t n_obj)
{
    enum { SIDE = 5 };
    const moea_range ranges[] = {{0, 1}, {0, 1}, {0, 1}};
    const size_t n = moea_below(rng, MOST_ROWS);
    double F[MOST_ROWS * 3], scratch[2 * MOST_ROWS];
    size_t cells = 0;
    for (size_t i = 0; i < n * n_obj; i++)
        F[i] = i % n_obj ? moea_below(rng, SIDE + 2) : (i ? F[i - n_obj] : 0) + (moea_below(rng, 4) == 0);
    for (size_t cell = 0; cell < (n_obj == 1 ? SIDE : n_obj == 2 ? SIDE * SIDE : SIDE * SIDE * SIDE); cell++) {
        bool is_dominated = false;
        for (size_t i = 0; i < n; i++) {
            bool dominates = true;
            for (size_t k = 0, rest = cell; k < n_obj; k++, rest /= SIDE)
                dominates &= F[i * n_obj + k] <= (double)(rest % SIDE);
            is_dominated |= dominates;
        }
        cells += is_dominated;
    }
    CHECK(moea_front_volume(F, n, n_obj, ranges, SIDE, scratch) == (double)cells);
}

static void the_update_meets_the_secant_and_stays_positive(moea_rng *rng)
{
    double B[4], s[2], change[2], wanted[2], scratch[2];
    const moea_local_problem p = {.n = 2};
    moea_reset_hessian(&p, B, 1, NULL);
    for (int round = 0; round < 20; round++) {
        for (int j = 0; j < 2; j++) {
            s[j] = moea_gaussian(rng);
            wanted[j] = change[j] = (j ? 50 : round < 10 ? 2 : -2) * s[j];
        }
        const double expected = s[0] * (B[0] * s[0] + B[1] * s[1]) + s[1] * (B[2] * s[0] + B[3] * s[1]);
        moea_update_hessian(&p, B, s, change, 0.5, scratch);
        CHECK(B[0] > 0 && B[0] * B[3] > B[1] * B[2] && B[1] == B[2]);
        for (int j = 0; j < 2 && moea_sum_products(s, wanted, 2) > 0.2 * expected; j++)
            CHECK(fabs(moea_sum_products(B + 2 * j, s, 2) - wanted[j]) < 1e-6 * (1 + fabs(wanted[j])));
    }
}

/* [NW] Procedure 18.2 from the unit matrix, which the update first halves: the new B takes s to the mixture of the
 * change and s / 2 that has a fifth of the curvature of the latter. */
static void too_little_curvature_is_damped_by_powell_s_rule(moea_rng *rng)
{
    enum { SIZE = 3 };
    double B[SIZE * SIZE], s[SIZE], y[SIZE], change[SIZE], scratch[SIZE];
    for (int j = 0; j < SIZE; j++) {
        s[j] = moea_gaussian(rng);
        y[j] = moea_gaussian(rng);
    }
    const double square = moea_sum_products(s, s, SIZE), curvature = 0.09 - moea_uniform(rng);
    moea_add_multiple(y, curvature - moea_sum_products(s, y, SIZE) / square, s, SIZE);
    moea_copy(change, y, SIZE);
    const moea_local_problem p = {.n = SIZE};
    moea_reset_hessian(&p, B, 1, NULL);
    moea_update_hessian(&p, B, s, change, 0.5, scratch);
    const double theta = 0.8 * 0.5 / (0.5 - curvature);
    for (int j = 0; j < SIZE; j++)
        CHECK(fabs(moea_sum_products(B + SIZE * j, s, SIZE) - (theta * y[j] + (1 - theta) * 0.5 * s[j])) < 1e-9);
}

/* ---- On the unit box in four variables, with one objective ---- */

enum { N = 4 };

static moea_local_problem unit_problem(moea_arena *arena, moea_simd simd)
{
    static const double lower[N] = {0}, upper[N] = {1, 1, 1, 1};
    moea_problem *given = MOEA_NEW(arena, moea_problem, 1);
    moea_variables *variables = MOEA_NEW(arena, moea_variables, 1);
    moea_space *space = MOEA_NEW(arena, moea_space, 1);
    moea_local_problem p;
    moea_problem_init(given, sizeof *given);
    given->n_var = N;
    given->n_obj = 1;
    given->lower = lower;
    given->upper = upper;
    CHECK(moea_variables_init(variables, arena, given, NULL) == MOEA_OK);
    moea_space_init(space, arena, variables);
    moea_local_problem_init(&p, arena, given, space, simd);
    return p;
}

/* Some probes fail once, and from some one on each is moved off its axis. */
static void probes_give_the_gradient_of_a_linear_function(const moea_local_problem *p, moea_arena *arena, moea_rng *rng)
{
    static const double gradient[N] = {3, -1, 0, 0.5};
    double z[N] = {0.2, 0.9, 0.5, 0.6}, y = moea_sum_products(gradient, z, N), J[N], to[N], value;
    moea_probes probes;
    moea_probes_init(&probes, arena, p);
    moea_start_probes(&probes, p, z, 1e-3, J);
    for (size_t on_axis = moea_below(rng, N + 1); moea_any_probe_open(&probes, p);) {
        const size_t j = moea_below(rng, N);
        if (!moea_is_probe_open(&probes, j))
            continue;
        moea_write_probe(&probes, p, z, j, to);
        const bool fails = probes.state[j] == MOEA_PROBE_FIRST && moea_below(rng, 3) == 0;
        to[(j + 1) % N] += on_axis ? 0 : 4e-4;
        on_axis -= on_axis > 0;
        value = moea_sum_products(gradient, to, N);
        moea_take_probe(&probes, p, (moea_point){z, &y}, j, fails ? NULL : &(moea_point){to, &value}, J);
    }
    for (size_t j = 0; j < N; j++)
        CHECK(fabs(J[j] - gradient[j]) < 1e-9);
}

static double rippled(const double *z, double ripple, double digit)
{
    const double value = exp(z[0]) + z[1] * z[2] + ripple * sin(200 * z[3]);
    return digit ? digit * round(value / digit) : value;
}

static moea_line *walk_line(const moea_local_problem *p, moea_arena *arena, moea_line_kind kind, double ripple,
                            double digit)
{
    double z[N] = {0.2, 0.9, 0.5, 0.1}, y = rippled(z, ripple, digit), to[N];
    moea_line *line = MOEA_NEW(arena, moea_line, 1);
    moea_line_init(line, arena, p);
    moea_start_line(line, p, (moea_point){z, &y}, (double[N]){0.9, 0.3, 0.7, 0.8}, kind);
    for (size_t i = MOEA_LINE_POINTS; i-- > 0;) {
        moea_write_line_point(line, p, i, to);
        y = rippled(to, ripple, digit);
        CHECK(moea_take_line_point(line, p, i, &(moea_point){to, &y}) == (i == 0));
    }
    return line;
}

static void lines_find_the_noise_and_the_ripples(const moea_local_problem *p, moea_arena *arena)
{
    CHECK(moea_best_probe_size(walk_line(p, arena, MOEA_SHORT_LINE, 0, 0), p) < 1e-7);
    CHECK(moea_best_probe_size(walk_line(p, arena, MOEA_TINY_LINE, 0, 1e-3), p) > 0.01);
    for (double digit = 1e-9; digit < 2e-5; digit *= 10) {
        const double size = moea_best_probe_size(walk_line(p, arena, MOEA_SHORT_LINE, 0, digit), p);
        CHECK(size > 0.2 * sqrt(digit) && size < 2 * sqrt(digit));
    }
    CHECK(moea_roughness(walk_line(p, arena, MOEA_WIDE_LINE, 0, 1e-5), p) < 1e-4);
    CHECK(moea_roughness(walk_line(p, arena, MOEA_WIDE_LINE, 0.1, 0), p) > 0.02);
}

int main(void)
{
    for (int level = 0; level <= moea_cpu_level(); level++) {
        moea_arena arena = {0};
        moea_rng rng;
        moea_qp qp;
        moea_rng_seed(&rng, 1, (moea_simd)level);
        moea_qp_init(&qp, &arena, MOST, MOST_ROWS);
        const moea_local_problem p = unit_problem(&arena, rng.simd);
        for (size_t round = 0; round < 3000; round++) {
            the_programme_s_solution_is_optimal(&qp, &rng);
            the_volume_is_that_of_the_dominated_cells(&rng, 1 + round % 3);
        }
        an_indefinite_programme_is_refused(&qp, rng.simd);
        for (size_t round = 0; round < 50; round++) {
            the_update_meets_the_secant_and_stays_positive(&rng);
            too_little_curvature_is_damped_by_powell_s_rule(&rng);
            probes_give_the_gradient_of_a_linear_function(&p, &arena, &rng);
        }
        lines_find_the_noise_and_the_ripples(&p, &arena);
        moea_arena_free(&arena);
    }
    return 0;
}
