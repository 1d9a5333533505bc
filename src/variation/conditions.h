/* Variables that apply only sometimes. One that does not apply in a design is idle there, and has its pinned value, so
 * designs that differ only in idle variables have the same bits. */
#ifndef MOEA_CONDITIONS_H
#define MOEA_CONDITIONS_H

#include "variation/variables.h"

/* Checks the problem's conditions, and gives them to variables that have been set up. It leaves a failed allocation to
 * the arena. */
moea_status moea_conditions_init(moea_variables *variables, moea_arena *arena, const moea_problem *problem,
                                 moea_error *error);

MOEA_INLINE bool moea_has_conditions(const moea_variables *variables)
{
    return variables->conditions.count > 0;
}

MOEA_INLINE bool moea_is_conditional(const moea_variables *variables, size_t j)
{
    return moea_has_conditions(variables) && variables->conditions.start[j] < variables->conditions.start[j + 1];
}

/* For the two below. */
bool moea_meets_needs(const moea_variables *variables, const double *design, size_t j, bool is_coded);

/* Whether variable j applies, by a design's values x or its coordinates z. A deciding variable counts with the nearest
 * value that it takes. What idle variables hold does not matter, and may be NaN. */
MOEA_INLINE bool moea_applies(const moea_variables *variables, const double *x, size_t j)
{
    return !moea_has_conditions(variables) || moea_meets_needs(variables, x, j, false);
}

MOEA_INLINE bool moea_applies_at(const moea_variables *variables, const double *z, size_t j)
{
    return !moea_has_conditions(variables) || moea_meets_needs(variables, z, j, true);
}

/* For values of which some are NaN: whether those that are not make variable j idle. Otherwise *open is a variable that
 * is NaN and could do so, or SIZE_MAX. */
bool moea_cannot_apply(const moea_variables *variables, const double *values, size_t j, size_t *open);

/* Gives the idle variables of n designs their pinned values. */
void moea_pin_idle(const moea_variables *variables, size_t n, double *X);

#endif
