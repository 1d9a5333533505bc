#include "local/qp.h"

#include "base/columns.h"

#define TOLERANCE 1e-12 /* on a row, beside 1 and the size of its limit */
#define DEPENDENT                                                                                                      \
    1e-18 /* a row depends on the active ones if only this share of its squared length lies outside them */
#define LEAST_PIVOT 1e-15   /* of a diagonal entry of H; less is rounding error */
enum { STEPS_PER_ROW = 8 }; /* far more than it takes, unless rounding errors make it cycle */

/* basis = L^-1, where H = L L'. */
static bool factor(moea_qp *qp)
{
    const size_t n = qp->n;
    for (size_t i = 0; i < n; i++) {
        double *l = qp->hessian + i * n, *inverse = memset(qp->basis + i * n, 0, n * sizeof *inverse);
        for (size_t j = 0; j < i; j++) {
            l[j] = (l[j] - moea_sum_products(l, qp->hessian + j * n, j)) * qp->basis[j * n + j];
            if (l[j] != 0)
                moea_add_multiple(inverse, -l[j], qp->basis + j * n, j + 1);
        }
        const double pivot = l[i] - moea_sum_products(l, l, i);
        if (!(pivot > LEAST_PIVOT * l[i]))
            return false;
        inverse[i] = 1;
        moea_scale_by(inverse, 1 / sqrt(pivot), i + 1);
    }
    return true;
}

MOEA_INLINE double times_row(const moea_qp *qp, size_t row, const double *v)
{
    return row < qp->m ? moea_sum_products(qp->rows + row * qp->n, v, qp->n) : v[row - qp->m];
}

/* The most that the multiplier may be in the direction `sign`, while the row is held at that side. */
static double multiplier_limit(const moea_qp *qp, size_t row, int side, int sign)
{
    const bool is_allowed = sign == side || qp->low[row] == qp->high[row];
    return !is_allowed ? 0 : row < qp->m ? qp->penalty : INFINITY;
}

typedef struct {
    size_t row;
    int side;      /* the limit that it is to meet */
    double excess; /* its value minus that limit */
} entering;

/* The inactive row that is furthest from what its multiplier asks of it. One at the penalty belongs beyond its limit.
 */
static entering most_violated(const moea_qp *qp)
{
    entering worst = {0};
    for (size_t row = 0; row < qp->m + qp->n; row++) {
        if (qp->side[row])
            continue;
        const double value = times_row(qp, row, qp->x), lambda = qp->multiplier[row];
        const int side = lambda > 0 ? 1 : lambda < 0 ? -1 : value > qp->high[row] ? 1 : -1;
        const double limit = side > 0 ? qp->high[row] : qp->low[row], excess = value - limit;
        const int sign = excess > 0 ? 1 : -1;
        if (fabs(excess) > moea_max(fabs(worst.excess), TOLERANCE * (1 + fabs(limit))) &&
            sign * lambda < multiplier_limit(qp, row, side, sign))
            worst = (entering){row, side, excess};
    }
    return worst;
}

/* As the row's multiplier rises by 1, x falls by `direction` and the active multipliers by `rate`. Returns by how much
 * the row's value falls, which is 0 if it depends on the active rows. */
static double find_direction(moea_qp *qp, size_t row)
{
    const size_t n = qp->n, q = qp->n_active;
    for (size_t i = 0; i < n; i++)
        qp->image[i] = times_row(qp, row, qp->basis + i * n);
    moea_copy(qp->rate, qp->image, q);
    for (size_t i = q; i-- > 0;) {
        qp->rate[i] /= qp->triangle[i * n + i];
        moea_add_multiple(qp->rate, -qp->rate[i], qp->triangle + i * n, i);
    }
    const double outside = moea_sum_products(qp->image + q, qp->image + q, n - q);
    memset(qp->direction, 0, n * sizeof *qp->direction);
    if (outside <= DEPENDENT * moea_sum_products(qp->image, qp->image, q))
        return 0;
    for (size_t i = q; i < n; i++)
        moea_add_multiple(qp->direction, qp->image[i], qp->basis + i * n, n);
    return outside;
}

/* A Householder reflection of the rest of the basis leaves the row in its first vector alone. */
static void activate(moea_qp *qp, entering in, double outside)
{
    const size_t n = qp->n, q = qp->n_active++;
    MOEA_ASSERT(q < n && outside > 0);
    const double length = copysign(sqrt(outside), qp->image[q]);
    moea_add_multiple(qp->direction, length, qp->basis + q * n, n);
    qp->image[q] += length;
    const double scale = -1 / (length * qp->image[q]);
    for (size_t i = q; i < n; i++)
        moea_add_multiple(qp->basis + i * n, scale * qp->image[i], qp->direction, n);
    moea_copy(qp->triangle + q * n, qp->image, q);
    qp->triangle[q * n + q] = -length;
    qp->active[q] = (uint32_t)in.row;
    qp->side[in.row] = (int8_t)in.side;
}

/* GCC 12 fuses a sum beside a difference into one multiply-add for AVX-512, even with -ffp-contract=off. So both are
 * sums, and it cannot take 0 - sine for a negation, since they differ in the sign of zero. */
MOEA_INLINE void rotate(double *restrict a, double *restrict b, size_t count, size_t step, double cosine, double sine)
{
    const double opposite = 0 - sine;
    for (size_t i = 0; i < count * step; i += step) {
        const double first = a[i];
        a[i] = cosine * first + sine * b[i];
        b[i] = cosine * b[i] + opposite * first;
    }
}

/* Givens rotations close the gap in the triangle. */
static void deactivate(moea_qp *qp, size_t place)
{
    const size_t n = qp->n, q = --qp->n_active;
    qp->side[qp->active[place]] = 0;
    for (size_t i = place; i < q; i++) {
        qp->active[i] = qp->active[i + 1];
        moea_copy(qp->triangle + i * n, qp->triangle + (i + 1) * n, i + 2);
    }
    for (size_t i = place; i < q; i++) {
        double *corner = qp->triangle + i * n + i;
        const double length = sqrt(corner[0] * corner[0] + corner[1] * corner[1]);
        const double cosine = corner[0] / length, sine = corner[1] / length;
        rotate(corner, corner + 1, q - i, n, cosine, sine);
        rotate(qp->basis + i * n, qp->basis + (i + 1) * n, n, 1, cosine, sine);
    }
}

/* Changes the row's multiplier until the row is met, or until this or another multiplier reaches its limit. Returns
 * whether the row is done with. */
static bool step_towards(moea_qp *qp, entering *in)
{
    const int sign = in->excess > 0 ? 1 : -1;
    const double outside = find_direction(qp, in->row), full = outside > 0 ? fabs(in->excess) / outside : INFINITY;
    const double own_limit = multiplier_limit(qp, in->row, in->side, sign);
    const double own = own_limit - sign * qp->multiplier[in->row];
    double length = moea_min(full, own), blocked_at = 0;
    size_t blocking = qp->n;
    for (size_t i = 0; i < qp->n_active; i++) {
        const size_t row = qp->active[i];
        const int way = sign * qp->rate[i] < 0 ? 1 : -1;
        const double limit = multiplier_limit(qp, row, qp->side[row], way);
        const double room = moea_max(limit - way * qp->multiplier[row], 0);
        if (room < length * fabs(qp->rate[i])) {
            length = room / fabs(qp->rate[i]);
            blocking = i;
            blocked_at = way * limit;
        }
    }
    moea_add_multiple(qp->x, -sign * length, qp->direction, qp->n);
    for (size_t i = 0; i < qp->n_active; i++)
        qp->multiplier[qp->active[i]] -= sign * length * qp->rate[i];
    qp->multiplier[in->row] += sign * length;
    in->excess = sign * moea_max(fabs(in->excess) - length * outside, DBL_MIN);
    if (blocking < qp->n) {
        qp->multiplier[qp->active[blocking]] = blocked_at;
        deactivate(qp, blocking);
    } else if (full < own) {
        activate(qp, *in, outside);
    } else {
        qp->multiplier[in->row] = sign * own_limit;
    }
    return blocking == qp->n;
}

bool MOEA_SIMD(moea_solve_qp)(moea_qp *qp)
{
    const size_t n = qp->n, count = qp->m + n;
    if (!factor(qp))
        return false;
    qp->n_active = 0;
    memset(qp->side, 0, count * sizeof *qp->side);
    memset(qp->multiplier, 0, count * sizeof *qp->multiplier);
    memset(qp->x, 0, n * sizeof *qp->x);
    for (size_t i = 0; i < n; i++)
        moea_add_multiple(qp->x, -moea_sum_products(qp->basis + i * n, qp->gradient, i + 1), qp->basis + i * n, i + 1);
    entering in = most_violated(qp);
    for (size_t left = STEPS_PER_ROW * count; in.side && left > 0; left--)
        if (step_towards(qp, &in))
            in = most_violated(qp);
    if (in.side || !isfinite(moea_sum_products(qp->x, qp->x, n)))
        return false;
    for (size_t j = 0; j < n; j++) { /* exactly on its bounds */
        const size_t row = qp->m + j;
        qp->x[j] = qp->side[row] > 0   ? qp->high[row]
                   : qp->side[row] < 0 ? qp->low[row]
                                       : moea_clamp(qp->x[j], qp->low[row], qp->high[row]);
    }
    return true;
}
