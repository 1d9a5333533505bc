/* The variables as the caller sees them: which values each may take, and their coordinates in the search space.
 *
 * Operators work on coordinates: the logarithm on a log scale, the number of a step or of an option, and otherwise the
 * value itself. Designs are stored, compared and saved by their values. */
#ifndef MOEA_VARIABLES_H
#define MOEA_VARIABLES_H

#include "base/error.h"
#include "base/memory.h"
#include "base/vmath.h"

typedef struct {
    uint64_t count;              /* of its values; 0 if it is continuous */
    double first, step, divisor; /* without options, value k is (first + k * step) / divisor */
    const double *options;
    const uint32_t *by_value; /* the options' numbers, by rising value */
} moea_grid;

/* See conditions.h. A *need* is all the rows between two variables, of which one must hold, and is known by the first.
 */
typedef struct {
    size_t count;               /* of the rows; without any, nothing below is set */
    size_t *variable, *decider; /* these four are as in moea_problem, but sorted */
    double *lower, *upper;

    size_t *need, *start; /* variable j has need[start[j] .. start[j + 1]): its own, and those of all its deciders */
    uint32_t *order;      /* the variables, each after its deciders */
    double *pinned, *pinned_coordinates;
} moea_conditions;

typedef struct {
    size_t n_var;
    /* The fields of moea_problem, none of them NULL. Bounds are moved inwards to values that the variable takes. */
    double *lower, *upper, *step, *options;
    uint8_t *integer, *kind, *log_scale;
    size_t *n_options;
    moea_conditions conditions;

    moea_grid *grid;
    bool is_plain;     /* bounds and integer flags say it all */
    bool is_coded;     /* some coordinate is not its value */
    bool any_discrete; /* with more than one value */
    uint8_t *seen;     /* scratch, a flag per variable */
} moea_variables;

/* Checks what can be checked without memory. */
moea_status moea_variables_check(const moea_problem *problem, moea_error *error);

/* For a problem that has passed that check. It leaves a failed allocation to the arena. */
moea_status moea_variables_init(moea_variables *variables, moea_arena *arena, const moea_problem *problem,
                                moea_error *error);

/* Points the problem's arrays at the variables' own. */
void moea_variables_describe(const moea_variables *variables, moea_problem *problem);

/* Value number k of a discrete variable, and the number of its value nearest to x. */
double moea_value_at(const moea_variables *variables, size_t j, uint64_t k);
uint64_t moea_nearest_index(const moea_variables *variables, size_t j, double x);

/* The next value of a discrete variable above or below its value x; x at the end. */
double moea_next_value(const moea_variables *variables, size_t j, double x, bool upwards);

/* The value nearest to x that variable j may take. */
double moea_nearest_value(const moea_variables *variables, size_t j, double x);

/* The same for any coordinate. */
double moea_value_near(const moea_variables *variables, size_t j, double coordinate);

void moea_encode(const moea_variables *variables, const double *x, double *coordinates);

/* The same for any numbers that have a logarithm where they need one, also between steps and beyond the bounds. */
void moea_encode_beyond(const moea_variables *variables, const double *x, double *coordinates);

/* In place, n rows of coordinates. */
void moea_decode(const moea_variables *variables, size_t n, double *X);

/* The columns of the permutation that starts at column j. */
MOEA_INLINE size_t moea_permutation_size(const moea_variables *variables, size_t j)
{
    return (size_t)variables->grid[j].count;
}

/* Whether the order of a variable's values means nothing. */
MOEA_INLINE bool moea_is_unordered(uint8_t kind)
{
    return kind == MOEA_KIND_CHOICE || kind == MOEA_KIND_PERMUTATION;
}

#endif
