/* DTLZ1 to DTLZ7 (Deb, Thiele, Laumanns and Zitzler 2002). The first n_obj - 1 variables place a design along
 * the front, and the others give its distance g from it. The vector loops run across a block of designs. */
#include "problems/families.h"

#include "base/columns.h"

enum { BLOCK = MOEA_LANES };

typedef enum { PLANE, SPHERE, BIASED_SPHERE, CURVE } shape;
typedef enum { RUGGED, SMOOTH, TENTH_ROOT } landscape;

MOEA_INLINE void load_column(const double *X, size_t n, size_t n_var, size_t j, double *column)
{
    for (size_t i = 0; i < n; i++)
        column[i] = X[i * n_var + j];
}

MOEA_INLINE double distance_term(landscape kind, double x)
{
    if (kind == TENTH_ROOT)
        return x < 0 ? NAN : moea_pow(x, 0.1);
    return 100 * (1 + moea_square(x - 0.5) - moea_cos_pi(20 * (x - 0.5)));
}

MOEA_INLINE double smooth_distance(const double *x, size_t n)
{
    double even = 0, odd = n % 2 ? moea_square(x[n - 1] - 0.5) : 0;
    MOEA_KEEP_LOOP
    for (size_t j = 1; j < n; j += 2) {
        even += moea_square(x[j - 1] - 0.5);
        odd += moea_square(x[j] - 0.5);
    }
    return even + odd;
}

/* The angle of position j, in right angles. */
MOEA_INLINE double angle(shape form, size_t j, double x, double g)
{
    const double x4 = moea_square(x * x), x32 = moea_square(moea_square(x4 * x4));
    if (form == BIASED_SPHERE)
        return x32 * x32 * x32 * x4;
    return form == CURVE && j > 0 ? (1 + 2 * g * x) / (2 + 2 * g) : x;
}

/* For n <= width designs. */
MOEA_INLINE void evaluate_block(shape form, landscape kind, size_t width, size_t n, size_t n_var, size_t n_obj,
                                const double *X, double *F)
{
    double g[BLOCK] = {0}, x[BLOCK] = {0}, left[BLOCK], f[BLOCK];
    for (size_t i = 0; i < n && kind == SMOOTH; i++) /* its terms are too cheap to be worth gathering */
        g[i] = smooth_distance(X + i * n_var + n_obj - 1, n_var - n_obj + 1);
    for (size_t j = n_obj - 1; j < n_var && kind != SMOOTH; j++) {
        load_column(X, n, n_var, j, x);
        for (size_t i = 0; i < width; i++)
            g[i] += distance_term(kind, x[i]);
    }
    for (size_t i = 0; i < width; i++)
        left[i] = (form == PLANE ? 0.5 : 1) * (1 + g[i]);
    for (size_t j = 0; j + 1 < n_obj; j++) {
        load_column(X, n, n_var, j, x);
        for (size_t i = 0; i < width; i++) {
            double taken = 1 - x[i], passed = x[i];
            if (form != PLANE)
                moea_sincos_quarters(angle(form, j, x[i], g[i]), &taken, &passed);
            f[i] = left[i] * taken;
            left[i] *= passed;
        }
        for (size_t i = 0; i < n; i++)
            F[i * n_obj + n_obj - 1 - j] = f[i];
    }
    for (size_t i = 0; i < n; i++)
        F[i * n_obj] = left[i];
}

#define BY_BLOCK(name, form, kind)                                                                                     \
    static int name(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G, \
                    void *data)                                                                                        \
    {                                                                                                                  \
        (void)n_constraints, (void)G, (void)data;                                                                      \
        if (n == 1) /* as the steady-state algorithms ask */                                                           \
            evaluate_block(form, kind, 1, 1, n_var, n_obj, X, F);                                                      \
        for (size_t i = 0; i < n && n > 1; i += BLOCK)                                                                 \
            evaluate_block(form, kind, BLOCK, MOEA_MIN(BLOCK, n - i), n_var, n_obj, X + i * n_var, F + i * n_obj);     \
        return 0;                                                                                                      \
    }

BY_BLOCK(dtlz1, PLANE, RUGGED)
BY_BLOCK(dtlz2, SPHERE, SMOOTH)
BY_BLOCK(dtlz3, SPHERE, RUGGED)
BY_BLOCK(dtlz4, BIASED_SPHERE, SMOOTH)
BY_BLOCK(dtlz5, CURVE, SMOOTH)
BY_BLOCK(dtlz6, CURVE, TENTH_ROOT)

MOEA_INLINE void dtlz7_row(moea_design d)
{
    const size_t last = d.n_obj - 1;
    const double g = 1 + 9 * moea_sum_products(d.x + last, NULL, d.n_var - last) / (double)(d.n_var - last);
    d.f[last] = (1 + g) * (double)d.n_obj;
    for (size_t k = 0; k < last; k++) {
        d.f[k] = d.x[k];
        d.f[last] -= d.x[k] * (1 + moea_sin_pi(3 * d.x[k]));
    }
}

MOEA_BY_ROW(dtlz7)

const moea_named_problem *MOEA_SIMD(moea_dtlz_problems)(void)
{
    static const moea_named_problem list[] = {{"dtlz1", dtlz1}, {"dtlz2", dtlz2}, {"dtlz3", dtlz3}, {"dtlz4", dtlz4},
                                              {"dtlz5", dtlz5}, {"dtlz6", dtlz6}, {"dtlz7", dtlz7}, {NULL, NULL}};
    return list;
}
