/* With limited memory, B holds the number of pairs, the diagonal, and then the pairs. */
#include "local/quasi_newton.h"

#include "base/columns.h"
#include "local/compact.h"

static size_t size_with(const moea_local_problem *p, size_t n_pairs)
{
    return p->is_large ? 1 + (1 + 2 * n_pairs) * p->n : p->n * p->n;
}

static size_t size_in_use(const moea_local_problem *p, const double *B)
{
    return size_with(p, p->is_large ? (size_t)B[0] : 0);
}

size_t moea_hessian_size(const moea_local_problem *p)
{
    return size_with(p, p->most_pairs);
}

moea_limited_hessian moea_view_hessian(const moea_local_problem *p, const double *B)
{
    MOEA_ASSERT(p->is_large);
    return (moea_limited_hessian){B + 1, B + 1 + p->n, (size_t)B[0]};
}

void moea_reset_hessian(const moea_local_problem *p, double *B, double curvature, const double *diagonal)
{
    memset(B, 0, size_with(p, 0) * sizeof *B);
    for (size_t j = 0; j < p->n; j++)
        B[p->is_large ? 1 + j : j * (p->n + 1)] = curvature * (diagonal ? diagonal[j] : 1);
}

/* With limited memory the diagonal becomes y'y / s'y, [NW] (7.20). */
static void size_diagonal(size_t n, double *diagonal, const double *s, const double *change, double least_scale)
{
    const double size = moea_sum_products(change, change, n) / moea_sum_products(s, change, n);
    const double curvature = moea_max(isfinite(size) ? size : 0, least_scale * diagonal[0]);
    for (size_t j = 0; j < n; j++)
        diagonal[j] = curvature;
}

static void add_pair(const moea_local_problem *p, double *B, const double *s, const double *change)
{
    const size_t n = p->n, kept = MOEA_MIN((size_t)B[0], p->most_pairs - 1);
    if (!(moea_sum_products(s, s, n) > 0) || !isfinite(moea_sum_products(change, change, n)))
        return;
    if (kept < (size_t)B[0])
        memmove(B + size_with(p, 0), B + size_with(p, 1), 2 * kept * n * sizeof *B);
    moea_copy(B + size_with(p, kept), s, n);
    moea_copy(B + size_with(p, kept) + n, change, n);
    B[0] = (double)(kept + 1);
}

void moea_update_hessian(const moea_local_problem *p, double *B, const double *s, double *change, double least_scale,
                         double *Bs)
{
    const size_t n = p->n;
    if (p->is_large) {
        if (least_scale < 1)
            size_diagonal(n, B + 1, s, change, least_scale);
        add_pair(p, B, s, change);
        return;
    }
    for (size_t j = 0; j < n; j++)
        Bs[j] = moea_sum_products(B + j * n, s, n);
    double expected = moea_sum_products(s, Bs, n), seen = moea_sum_products(s, change, n);
    if (!(expected > 0) || !isfinite(moea_sum_products(change, change, n) + expected))
        return;
    const double factor = moea_clamp(seen / expected, least_scale, 1);
    moea_scale_by(B, factor, factor < 1 ? n * n : 0);
    moea_scale_by(Bs, factor, n);
    expected *= factor;
    if (seen < MOEA_LEAST_CURVATURE * expected) {
        const double share = (1 - MOEA_LEAST_CURVATURE) * expected / (expected - seen);
        moea_scale_by(change, share, n);
        moea_add_multiple(change, 1 - share, Bs, n);
        seen = MOEA_LEAST_CURVATURE * expected;
    }
    moea_scale_by(change, 1 / sqrt(seen), n);
    moea_scale_by(Bs, 1 / sqrt(expected), n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            B[i * n + j] += change[i] * change[j] - Bs[i] * Bs[j];
}

void moea_copy_hessian(const moea_local_problem *p, double *B, const double *from)
{
    moea_copy(B, from, size_in_use(p, from));
}

void moea_blend_hessians(const moea_local_problem *p, double *B, const double *const from[2], const double factor[2])
{
    if (!p->is_large) {
        memset(B, 0, p->n * p->n * sizeof *B);
        for (int i = 0; i < 2; i++)
            moea_add_multiple(B, factor[i], from[i], p->n * p->n);
        return;
    }
    moea_copy_hessian(p, B, from[factor[1] > factor[0]]);
    for (size_t row = 0; row <= 2 * (size_t)B[0]; row += 2) /* the diagonal, and each y */
        moea_scale_by(B + 1 + row * p->n, factor[0] + factor[1], p->n);
}

void moea_transfer_hessian(moea_stream *stream, const moea_local_problem *p, double *B)
{
    size_t n_pairs = p->is_large && !stream->in ? (size_t)B[0] : 0;
    if (p->is_large) {
        moea_transfer_size(stream, &n_pairs, 0, p->most_pairs);
        B[0] = (double)n_pairs;
    }
    moea_transfer_64(stream, B + p->is_large, size_with(p, n_pairs) - p->is_large);
}
