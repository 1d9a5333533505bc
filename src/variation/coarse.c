#include "variation/coarse.h"

/* The unit of a coarse value, as a share of the size of the values that it was computed from. It is a hundred times
 * the error that linear constraints may have, which leaves few values on a border. */
#define UNIT_OF_SIZE 0x1p-33

/* And at most this share of the variable's range, a twentieth of the least probe; on a log scale, of its value too. */
#define UNIT_OF_RANGE 0x1p-30

/* Units are powers of two. This factor keeps round sizes such as 1 away from the points where the unit doubles. */
#define OFF_ROUND 1.4142135623730951

#define EXPONENT_BITS 0x7FF0000000000000u

void moea_coarsener_init(moea_coarsener *self, moea_arena *arena, const moea_variables *variables)
{
    *self = (moea_coarsener){variables, .is_linked = MOEA_ZEROS(arena, bool, variables->n_var)};
    self->x = MOEA_NEW(arena, double, variables->n_var);
}

static bool is_computed(const moea_coarsener *self, size_t j)
{
    return self->is_repaired || self->is_linked[j];
}

/* A difference of large values has their error, however small it is. But a variable's bounds say how large those can
 * be in its own units. */
static double unit_of(const moea_variables *v, size_t j, double value, double largest)
{
    const double size = moea_min(largest, moea_max(-v->lower[j], v->upper[j]));
    const double range = moea_min(v->upper[j] - v->lower[j], v->log_scale[j] ? value : INFINITY);
    const double unit = moea_min(UNIT_OF_SIZE * size, UNIT_OF_RANGE * range) * OFF_ROUND;
    return moea_from_bits(moea_bits(unit) & EXPONENT_BITS);
}

const double *moea_coarsen(const moea_coarsener *self, const double *x)
{
    const moea_variables *v = self->variables;
    double largest = 0;
    for (size_t j = 0; j < v->n_var; j++)
        largest = is_computed(self, j) ? moea_max(fabs(x[j]), largest) : largest;
    for (size_t j = 0; j < v->n_var; j++) {
        const double unit = is_computed(self, j) && !v->grid[j].count ? unit_of(v, j, x[j], largest) : 0;
        self->x[j] = unit > 0 ? floor(x[j] / unit + 0.5) * unit : x[j];
    }
    return self->x;
}
