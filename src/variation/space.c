#include "variation/space.h"

#include "base/error.h"

#define LARGEST_INTEGER 0x1p52

moea_status moea_space_check(size_t n_var, const double *lower, const double *upper, const uint8_t *integer,
                             moea_error *error)
{
    MOEA_TRY(moea_check_size("the number of variables in bounds", n_var, 1, MOEA_MAX_VARIABLES, error));
    if (!lower || !upper)
        return moea_invalid(error, "lower and upper must not be NULL");
    for (size_t j = 0; j < n_var; j++) {
        const double low = lower[j], high = upper[j];
        const char *rule = NULL;
        if (!isfinite(high - low))
            rule = "be finite, with a finite width";
        else if (low > high)
            rule = "have low <= high";
        else if (integer && integer[j] && ceil(low) > floor(high))
            rule = "hold a whole number, since it is an integer";
        else if (integer && integer[j] && moea_max(-low, high) > LARGEST_INTEGER)
            rule = "lie within +-2^52, since it is an integer";
        if (rule)
            return moea_invalid(error, "bounds of variable %zu must %s; got (%g, %g)", j, rule, low, high);
    }
    return MOEA_OK;
}

void moea_space_init(moea_space *space, moea_arena *arena, size_t n_var, const double *lower, const double *upper,
                     const uint8_t *integer)
{
    *space = (moea_space){.n_var = n_var};
    space->lower = MOEA_NEW(arena, double, n_var);
    space->upper = MOEA_NEW(arena, double, n_var);
    space->inverse_width = MOEA_NEW(arena, double, n_var);
    space->integer = MOEA_NEW(arena, uint8_t, n_var);
    for (size_t j = 0; j < n_var && !arena->failed; j++) {
        space->integer[j] = integer && integer[j];
        space->has_integers |= space->integer[j];
        space->lower[j] = (space->integer[j] ? ceil(lower[j]) : lower[j]) + 0.0;
        space->upper[j] = (space->integer[j] ? floor(upper[j]) : upper[j]) + 0.0;
        const double width = space->upper[j] - space->lower[j];
        space->inverse_width[j] = width >= DBL_MIN ? 1 / width : 0;
    }
}

moea_status moea_space_check_rows(const moea_space *space, const char *name, const double *X, size_t first, size_t n,
                                  moea_error *error)
{
    for (size_t i = first; i < n; i++) {
        for (size_t j = 0; j < space->n_var; j++) {
            const double x = X[i * space->n_var + j];
            if (!(x >= space->lower[j] && x <= space->upper[j]))
                return moea_invalid(error, "%s[%zu, %zu] is %.17g, outside the bounds (%.17g, %.17g)", name, i, j, x,
                                    space->lower[j], space->upper[j]);
            if (space->integer[j] && x != floor(x))
                return moea_invalid(error, "%s[%zu, %zu] is %.17g, but that variable is an integer", name, i, j, x);
        }
    }
    return MOEA_OK;
}

/* Maps [0, 1) onto variable j, with an equal share for each value of an integer. */
MOEA_INLINE double value_at(const moea_space *space, size_t j, double share)
{
    const double width = space->upper[j] - space->lower[j];
    const double offset = space->integer[j] ? floor(share * (width + 1)) : share * width;
    return moea_min(space->lower[j] + offset, space->upper[j]);
}

void moea_sample(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < space->n_var; j++)
            *X++ = value_at(space, j, moea_uniform(rng));
}

void moea_sample_latin(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    const size_t n_var = space->n_var;
    for (size_t j = 0; j < n_var; j++) {
        for (size_t i = 0; i < n; i++) { /* shuffled as it is filled */
            const size_t place = moea_below(rng, i + 1);
            if (place < i)
                X[i * n_var + j] = X[place * n_var + j];
            X[place * n_var + j] = value_at(space, j, ((double)i + moea_uniform(rng)) / (double)n);
        }
    }
}

void moea_round_integers(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    for (size_t i = 0; i < n && space->has_integers; i++) {
        for (size_t j = 0; j < space->n_var; j++, X++) {
            if (space->integer[j] && *X != floor(*X))
                *X = floor(*X) + (moea_uniform(rng) < *X - floor(*X));
        }
    }
}
