#include "engine/problem.h"

#include "base/host.h"
#include "engine/limits.h"
#include "linear/linear.h"

MOEA_ENTRY(moea_status, moea_problem_init, (moea_problem *problem, size_t size), (problem, size))
{
    if (!problem || size != sizeof *problem)
        return MOEA_INVALID;
    *problem = (moea_problem){.size = size, .equality_tol = MOEA_AUTO, .noisy = MOEA_AUTO};
    return MOEA_OK;
}

static moea_status check_region(const moea_problem *problem, moea_error *error)
{
    if (problem->region == MOEA_REGION_NONE)
        return MOEA_OK;
    if (problem->region != MOEA_REGION_LIMITS && problem->region != MOEA_REGION_FRACTIONS)
        return moea_invalid(error, "region must be a MOEA_REGION_ value; got %lld", (long long)problem->region);
    if (problem->side != MOEA_SIDE_INTERNAL && problem->side != MOEA_SIDE_EXTERNAL)
        return moea_invalid(error, "side must be a MOEA_SIDE_ value; got %lld", (long long)problem->side);
    if (!problem->limits)
        return moea_invalid(error, "a region needs limits; got NULL");
    bool restricts = false;
    for (size_t k = 0; k < problem->n_obj; k++) {
        const double value = problem->limits[k];
        if (isnan(value))
            return moea_invalid(error, "the region's value for objective %zu is NaN", k);
        if (problem->region == MOEA_REGION_FRACTIONS && isfinite(value) && (value < 0 || value > 1))
            return moea_invalid(error, "fractions must be between 0 and 1; got %g for objective %zu", value, k);
        restricts |= isfinite(value) != 0;
    }
    return restricts ? MOEA_OK : moea_invalid(error, "a region must restrict at least one objective");
}

static moea_status check_directions(const moea_problem *problem, moea_error *error)
{
    if (problem->n_directions == 0)
        return MOEA_OK;
    MOEA_TRY(moea_check_size("the number of directions", problem->n_directions, 2, MOEA_MAX_DIRECTIONS, error));
    if (!problem->directions)
        return moea_invalid(error, "n_directions is above 0, and directions is NULL");
    for (size_t i = 0; i < problem->n_directions; i++) {
        bool is_sound = true, leads_anywhere = false;
        for (size_t k = 0; k < problem->n_obj; k++) {
            const double value = problem->directions[i * problem->n_obj + k];
            is_sound &= value >= 0 && value <= DBL_MAX;
            leads_anywhere |= value > 0;
        }
        if (!is_sound || !leads_anywhere)
            return moea_invalid(error, "directions[%zu] must be finite, nowhere negative and not all 0", i);
    }
    return MOEA_OK;
}

static moea_status check_jac(const moea_problem *problem, moea_error *error)
{
    const size_t n_rows = problem->n_obj + problem->n_constraints + problem->n_linear;
    if (problem->jac != 0 && problem->jac != 1)
        return moea_invalid(error, "jac must be 0 or 1; got %lld", (long long)problem->jac);
    if (problem->jac && n_rows > MOEA_MAX_DERIVATIVES / problem->n_var)
        return moea_invalid(error,
                            "with jac, the variables times the objectives, constraints and linear constraints must be "
                            "at most %d; got %zu x %zu. Join constraints into fewer, as a p-norm does",
                            MOEA_MAX_DERIVATIVES, problem->n_var, n_rows);
    return MOEA_OK;
}

moea_status moea_problem_check(const moea_problem *problem, moea_error *error)
{
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_problem, problem, error));
    MOEA_TRY(moea_variables_check(problem, error));
    MOEA_TRY(moea_linear_check(problem, error));
    MOEA_TRY(moea_check_size("n_obj", problem->n_obj, 1, MOEA_MAX_OBJECTIVES, error));
    MOEA_TRY(moea_check_size("n_constraints", problem->n_constraints, 0, MOEA_MAX_CONSTRAINTS, error));
    if (problem->n_equalities > problem->n_constraints)
        return moea_invalid(error, "n_equalities must be at most n_constraints, which includes them; got %zu and %zu",
                            problem->n_equalities, problem->n_constraints);
    if (!(problem->equality_tol >= 0 && isfinite(problem->equality_tol)) && problem->equality_tol != MOEA_AUTO)
        return moea_invalid(error, "equality_tol must be finite and at least 0; got %g", problem->equality_tol);
    if (problem->noisy < MOEA_AUTO || problem->noisy > 1)
        return moea_invalid(error, "noisy must be 0, 1 or MOEA_AUTO; got %lld", (long long)problem->noisy);
    MOEA_TRY(check_jac(problem, error));
    if (problem->estimate != 0 && problem->estimate != 1)
        return moea_invalid(error, "estimate must be 0 or 1; got %lld", (long long)problem->estimate);
    MOEA_TRY(moea_limits_check(problem, error));
    MOEA_TRY(check_directions(problem, error));
    return check_region(problem, error);
}
