#include "local/large_qp.h"

#include "base/columns.h"
#include "local/compact.h"

#define TOLERANCE 1e-10 /* on a row */

/* A Newton step takes each row as this share longer, so that it has an answer when few variables are free. */
#define REGULARISATION 1e-9
#define ROUNDING 1e-14

#define ENOUGH_ASCENT 0.1 /* a line search of the dual ends when this share of its slope is left */
enum { MOST_ASCENTS = 40, MOST_CUTS = 60 };

/* It ends when x has gone nearly all the way to a trial, and gained less than a share of all so far; or after so many
 * steps on u. If x has hardly moved, u starts again from there. */
#define WHOLE_WAY 0.9
#define LEAST_GAIN 0.1
#define LEAST_WAY 0.1
enum { MOST_STEPS = 4 };

enum { BLOCK = 256 }; /* of variables, so that the rows of a Gram matrix stay in the nearest caches */

typedef struct {
    moea_large_qp *large;
    moea_qp *qp;
    size_t n, m, q;
    const double *lower, *upper; /* of the variables */
} solver;

/* Of the first `count` listed rows, over the variables where `mask` is 1; it may be NULL. */
static void find_gram(const solver *s, size_t count, const double *mask)
{
    const double *const *row = s->large->listed;
    double *gram = memset(s->large->gram, 0, count * count * sizeof *gram), masked[BLOCK];
    for (size_t start = 0; start < s->n; start += BLOCK) {
        const size_t size = MOEA_MIN(BLOCK, s->n - start);
        for (size_t a = 0; a < count; a++) {
            for (size_t j = 0; j < size && mask; j++)
                masked[j] = mask[start + j] * row[a][start + j];
            for (size_t b = 0; b <= a; b++)
                gram[a * count + b] += moea_sum_products(mask ? masked : row[a] + start, row[b] + start, size);
        }
    }
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < a; b++)
            gram[b * count + a] = gram[a * count + b];
}

static void multiply(const double *rows, size_t count, size_t n, const double *x, double *product)
{
    for (size_t i = 0; i < count; i++)
        product[i] = moea_sum_products(rows + i * n, x, n);
}

static void add_rows(double *to, const double *factor, const double *rows, size_t count, size_t n)
{
    for (size_t i = 0; i < count; i++)
        if (factor[i] != 0)
            moea_add_multiple(to, factor[i], rows + i * n, n);
}

static void multiply_each(double *restrict values, const double *restrict factor, size_t n)
{
    for (size_t j = 0; j < n; j++)
        values[j] *= factor[j];
}

/* Leaves the factors that lead back in `diagonal`. */
static void scale_variables(const solver *s)
{
    moea_large_qp *large = s->large;
    moea_qp *qp = s->qp;
    double *restrict root = large->way, *restrict inverse = large->diagonal;
    for (size_t j = 0; j < s->n; j++) {
        root[j] = sqrt(inverse[j]);
        inverse[j] = 1 / root[j];
    }
    multiply_each(qp->gradient, inverse, s->n);
    multiply_each(qp->low + s->m, root, s->n);
    multiply_each(qp->high + s->m, root, s->n);
    for (size_t i = 0; i < s->m; i++) {
        multiply_each(qp->rows + i * s->n, inverse, s->n);
        large->square[i] = moea_sum_products(qp->rows + i * s->n, qp->rows + i * s->n, large->n_paired);
    }
    double unit = 0;
    for (size_t a = 0; a < s->q; a++) {
        const double *restrict from = large->pairs + a * large->n_paired, *restrict scale = a % 2 ? inverse : root;
        double *restrict row = large->W + a * s->n;
        const double factor = a % 2 ? unit * large->pair_factor : 1;
        for (size_t j = 0; j < large->n_paired; j++)
            row[j] = factor * scale[j] * from[j];
        memset(row + large->n_paired, 0, (s->n - large->n_paired) * sizeof *row);
        if (a % 2 == 0)
            moea_scale_by(row, unit = 1 / sqrt(moea_max(moea_sum_products(row, row, s->n), DBL_MIN)), s->n);
        large->listed[a] = row;
    }
    find_gram(s, s->q, NULL);
    moea_find_compact_form(s->q, large->gram, large->C, large->scratch);
}

/* ---- The multipliers ---- */

/* Sets the trial by (1), which of its variables are free, and its rows' values. */
static void clip(const solver *s)
{
    double *restrict x = s->large->trial, *restrict is_free = s->large->is_free;
    const double *restrict slope = s->large->slope, *restrict lower = s->lower, *restrict upper = s->upper;
    for (size_t j = 0; j < s->n; j++) {
        x[j] = moea_clamp(-slope[j], lower[j], upper[j]);
        is_free[j] = ((x[j] > lower[j]) & (x[j] < upper[j])) ? 1 : 0;
    }
    multiply(s->qp->rows, s->m, s->n, x, s->large->value);
}

/* How far a row's value is from what its multiplier asks of it. */
static double error_of(const solver *s, size_t i)
{
    const moea_qp *qp = s->qp;
    const double lambda = qp->multiplier[i];
    const double least = lambda > 0 ? qp->high[i] : lambda > -qp->penalty ? qp->low[i] : -INFINITY;
    const double most = lambda < 0 ? qp->low[i] : lambda < qp->penalty ? qp->high[i] : INFINITY;
    return moea_max(moea_max(least - s->large->value[i], s->large->value[i] - most), 0);
}

/* Lists them after q rows of W. A row at the penalty rests while it is violated. */
static size_t list_active(const solver *s, size_t q)
{
    const moea_qp *qp = s->qp;
    size_t count = 0;
    for (size_t a = 0; a < q; a++)
        s->large->listed[a] = s->large->W + a * s->n;
    for (uint32_t i = 0; i < s->m && count < MOEA_MOST_ACTIVE; i++) {
        if ((qp->multiplier[i] != 0 && fabs(qp->multiplier[i]) < qp->penalty) || error_of(s, i) > 0) {
            s->large->listed[q + count] = qp->rows + i * s->n;
            s->large->active[count++] = i;
        }
    }
    return count;
}

/* With u eliminated from Newton's equations: leaves in `system`, after its first q columns, how far u falls as each
 * active multiplier rises by 1, and last its change if none does. */
static bool eliminate_u(const solver *s, size_t count)
{
    moea_large_qp *large = s->large;
    const size_t q = s->q, all = q + count;
    multiply(large->W, q, s->n, large->trial, large->scratch);
    for (size_t a = 0; a < q; a++) {
        double *row = memset(large->system + a * (all + 1), 0, all * sizeof *row);
        add_rows(row, large->C + a * q, large->gram, q, all);
        row[a] += 1;
        row[all] = moea_sum_products(large->C + a * q, large->scratch, q) - large->u[a];
    }
    return moea_eliminate(q, all + 1, large->system);
}

/* Sets `target` to the multipliers that would be right if the free variables had no bounds, and the others stayed. The
 * rows' values then fall by M = L L' as the multipliers rise, so these are those of the least w within the limits on
 * their values at lambda = 0, plus L w. With q > 0, u moves too. */
static bool find_target(const solver *s, size_t q)
{
    moea_large_qp *large = s->large;
    moea_qp *dual = &large->dual;
    const size_t count = list_active(s, q), all = q + count;
    find_gram(s, all, large->is_free);
    if (q > 0 && !eliminate_u(s, count))
        return false;
    dual->n = dual->m = count;
    dual->penalty = s->qp->penalty;
    double *w = memset(dual->x, 0, count * sizeof *w);
    for (size_t a = 0; a < count; a++) {
        const size_t i = large->active[a];
        const double *gram = large->gram + (q + a) * all;
        double *l = memset(dual->rows + a * count, 0, count * sizeof *l);
        moea_copy(l, gram + q, a + 1);
        for (size_t k = 0; k < q; k++) {
            moea_add_multiple(l, -gram[k], large->system + k * (all + 1) + q, a + 1);
            large->value[i] -= gram[k] * large->system[k * (all + 1) + all];
        }
        for (size_t b = 0; b < a; b++)
            l[b] = (l[b] - moea_sum_products(l, dual->rows + b * count, b)) / dual->rows[b * count + b];
        l[a] = sqrt(moea_max(l[a] - moea_sum_products(l, l, a), 0) + REGULARISATION * large->square[i] +
                    ROUNDING * gram[q + a] + DBL_MIN);
        moea_add_multiple(w, s->qp->multiplier[i], l, a + 1);
    }
    for (size_t a = 0; a < count; a++) {
        const size_t i = large->active[a];
        const double at_zero = large->value[i] + moea_sum_products(dual->rows + a * count, w, a + 1);
        memset(dual->hessian + a * count, 0, a * sizeof *dual->hessian);
        dual->hessian[a * count + a] = 1;
        dual->gradient[a] = 0;
        dual->low[a] = s->qp->low[i] - at_zero;
        dual->high[a] = s->qp->high[i] - at_zero;
        dual->low[count + a] = -INFINITY;
        dual->high[count + a] = INFINITY;
    }
    if (count > 0 && !MOEA_SIMD(moea_solve_qp)(dual))
        return false;
    moea_copy(large->target, s->qp->multiplier, s->m);
    for (size_t a = 0; a < count; a++)
        large->target[large->active[a]] = dual->multiplier[a];
    for (size_t k = 0; k < q; k++) {
        const double *row = large->system + k * (all + 1);
        large->u[k] += row[all];
        for (size_t a = 0; a < count; a++)
            large->u[k] -= row[q + a] * (dual->multiplier[a] - s->qp->multiplier[large->active[a]]);
    }
    return true;
}

/* The dual's slope at a share of the way to the target. */
static double dual_slope(const solver *s, double share)
{
    const double *restrict slope = s->large->slope, *restrict way = s->large->way;
    const double *restrict lower = s->lower, *restrict upper = s->upper;
    double *restrict x = s->large->trial;
    for (size_t j = 0; j < s->n; j++)
        x[j] = moea_clamp(-(slope[j] + share * way[j]), lower[j], upper[j]);
    double sum = moea_sum_products(way, x, s->n);
    for (size_t i = 0; i < s->m; i++) {
        const double from = s->qp->multiplier[i], to = s->large->target[i], lambda = from + share * (to - from);
        if (to != from)
            sum -= (to - from) * ((lambda != 0 ? lambda : from + to) > 0 ? s->qp->high[i] : s->qp->low[i]);
    }
    return sum;
}

/* By secants and bisections in turn. */
static double search_dual(const solver *s)
{
    double from = 0, to = 1, rise = dual_slope(s, 0), fall = dual_slope(s, 1);
    const double enough = ENOUGH_ASCENT * rise;
    if (!(rise > 0) || fall >= -enough)
        return rise > 0;
    for (int cut = 0; cut < MOST_CUTS; cut++) {
        const double share = from + (to - from) * (cut % 2 == 0 ? rise / (rise - fall) : from > 0 ? 0.5 : 0.1);
        const double slope = dual_slope(s, share);
        if (fabs(slope) <= enough)
            return share;
        *(slope > 0 ? &from : &to) = share;
        *(slope > 0 ? &rise : &fall) = slope;
    }
    return from;
}

/* Sets the trial to the solution for the present u. */
static bool solve_separable(const solver *s)
{
    moea_large_qp *large = s->large;
    moea_qp *qp = s->qp;
    moea_copy(large->slope, qp->gradient, s->n);
    add_rows(large->slope, large->u, large->W, s->q, s->n);
    add_rows(large->slope, qp->multiplier, qp->rows, s->m, s->n);
    double share = 1;
    for (int ascents = 0;; ascents++) {
        clip(s);
        double error = 0;
        for (size_t i = 0; i < s->m; i++)
            error = moea_max(error_of(s, i), error);
        if (error <= TOLERANCE || ascents == MOST_ASCENTS || share == 0)
            return true;
        if (!find_target(s, 0))
            return false;
        for (size_t i = 0; i < s->m; i++)
            large->value[i] = large->target[i] - qp->multiplier[i];
        add_rows(memset(large->way, 0, s->n * sizeof *large->way), large->value, qp->rows, s->m, s->n);
        share = search_dual(s);
        moea_add_multiple(large->slope, share, large->way, s->n);
        for (size_t i = 0; i < s->m; i++)
            qp->multiplier[i] = share == 1 ? large->target[i] : qp->multiplier[i] + share * large->value[i];
    }
}

/* ---- The answer ---- */

static double excess_of(const moea_qp *qp, size_t i, double value)
{
    return moea_max(moea_max(qp->low[i] - value, value - qp->high[i]), 0);
}

typedef struct {
    double *force; /* C W x */
    double excess; /* of all rows, at most */
    double gain;
} answer;

/* Moves x towards the trial as far as pays, and returns that share of the way. A row that the trial should meet counts
 * as met, or the penalty would magnify its rounding error. */
static double move_towards_trial(const solver *s, answer *best)
{
    moea_large_qp *large = s->large;
    moea_qp *qp = s->qp;
    double *restrict way = large->way, *restrict x = qp->x, *image = large->scratch, *force = image + s->q, excess = 0;
    for (size_t j = 0; j < s->n; j++)
        way[j] = large->trial[j] - x[j];
    for (size_t i = 0; i < s->m; i++)
        excess += fabs(qp->multiplier[i]) < qp->penalty ? 0 : excess_of(qp, i, large->value[i]);
    multiply(large->W, s->q, s->n, way, image);
    multiply(large->C, s->q, s->q, image, force);
    const double slope = moea_sum_products(qp->gradient, way, s->n) + moea_sum_products(x, way, s->n) +
                         moea_sum_products(best->force, image, s->q);
    const double curvature = moea_sum_products(way, way, s->n) + moea_sum_products(force, image, s->q);
    const bool is_nearer =
        excess < best->excess && (excess == 0 || qp->penalty * (best->excess - excess) > slope + curvature);
    const double share = is_nearer       ? 1
                         : curvature > 0 ? moea_clamp((qp->penalty * (best->excess - excess) - slope) / curvature, 0, 1)
                                         : 0;
    if (share == 1)
        moea_copy(x, large->trial, s->n);
    else
        moea_add_multiple(x, share, way, s->n);
    moea_add_multiple(best->force, share, force, s->q);
    best->excess += share * (excess - best->excess);
    best->gain = -share * (slope + 0.5 * share * curvature);
    return share;
}

bool MOEA_SIMD(moea_solve_large_qp)(moea_large_qp *large, moea_qp *qp)
{
    const solver s = {large, qp, qp->n, qp->m, 2 * large->n_pairs, qp->low + qp->m, qp->high + qp->m};
    scale_variables(&s);
    answer best = {memset(large->scratch + 3 * s.q, 0, s.q * sizeof *best.force), 0, 0};
    memset(large->u, 0, s.q * sizeof *large->u);
    memset(qp->x, 0, s.n * sizeof *qp->x);
    memset(qp->multiplier, 0, s.m * sizeof *qp->multiplier);
    for (size_t i = 0; i < s.m; i++)
        best.excess += excess_of(qp, i, 0);
    double total = 0;
    bool is_safe = true;
    for (int steps = 0;; steps++) {
        if (!solve_separable(&s))
            return steps > 0;
        const double share = move_towards_trial(&s, &best);
        total += fabs(best.gain);
        if (s.q == 0 || steps == MOST_STEPS || (!is_safe && share >= WHOLE_WAY && best.gain <= LEAST_GAIN * total))
            break;
        if ((is_safe = !is_safe && share < LEAST_WAY))
            moea_copy(large->u, best.force, s.q);
        else if (find_target(&s, s.q))
            moea_copy(qp->multiplier, large->target, s.m);
        else
            break;
    }
    multiply_each(qp->x, large->diagonal, s.n);
    return isfinite(moea_sum_products(qp->x, qp->x, s.n));
}
