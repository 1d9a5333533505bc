#include "variation/variables.h"

#include "base/host.h"
#include "base/sort.h"

#define LARGEST_INTEGER 0x1p52

static int kind_of(const moea_problem *p, size_t j)
{
    return p->kind ? p->kind[j] : MOEA_KIND_NUMBER;
}

static size_t options_of(const moea_problem *p, size_t j)
{
    return p->n_options ? p->n_options[j] : 0;
}

static bool is_whole(const moea_problem *p, size_t j)
{
    return options_of(p, j) == 0 && (kind_of(p, j) != MOEA_KIND_NUMBER || (p->integer && p->integer[j]));
}

/* ---- Checks ---- */

static const char *broken_rule(const moea_problem *p, size_t j)
{
    const double low = p->lower[j], high = p->upper[j];
    if (!isfinite(high - low))
        return "be finite, with a finite width";
    if (low > high)
        return "have low <= high";
    if (is_whole(p, j) && ceil(low) > floor(high))
        return "hold a whole number, since it is an integer";
    if (is_whole(p, j) && moea_max(-low, high) > LARGEST_INTEGER)
        return "lie within +-2^52, since it is an integer";
    if (p->log_scale && p->log_scale[j] && !(low >= 1e-300 && high <= 1e300))
        return "be above 0 (from 1e-300 to 1e300), since it has a log scale";
    return NULL;
}

static moea_status check_variable(const moea_problem *p, size_t j, moea_error *error)
{
    const int kind = kind_of(p, j);
    const double step = p->step ? p->step[j] : 0;
    if (kind > MOEA_KIND_PERMUTATION)
        return moea_invalid(error, "kind of variable %zu must be a MOEA_KIND_ value; got %d", j, kind);
    if (kind != MOEA_KIND_NUMBER && (step != 0 || (p->log_scale && p->log_scale[j])))
        return moea_invalid(error, "variable %zu is not a number, so it can have no step and no log scale", j);
    if (options_of(p, j) > 0)
        return (kind == MOEA_KIND_CHOICE || kind == MOEA_KIND_ORDERED_CHOICE) && p->options
                   ? moea_check_size("n_options", options_of(p, j), 1, MOEA_MAX_OPTIONS, error)
                   : moea_invalid(error, "variable %zu has n_options, so it must be a choice, and options not NULL", j);
    const char *rule = broken_rule(p, j);
    if (rule)
        return moea_invalid(error, "bounds of variable %zu must %s; got (%g, %g)", j, rule, p->lower[j], p->upper[j]);
    const double least = moea_max(moea_max(-p->lower[j], p->upper[j]) * 0x1p-48, DBL_MIN);
    if (step != 0 && !(is_whole(p, j) ? step >= 1 && step == floor(step) : step >= least))
        return moea_invalid(error, "step of variable %zu must be %s; got %g", j,
                            is_whole(p, j) ? "a positive whole number" : "positive, and not lost in rounding", step);
    return isfinite(step) ? MOEA_OK : moea_invalid(error, "step of variable %zu must be finite", j);
}

MOEA_ENTRY(moea_status, moea_variables_check, (const moea_problem *p, moea_error *error), (p, error))
{
    MOEA_TRY(moea_check_size("the number of variables in bounds", p->n_var, 1, MOEA_MAX_VARIABLES, error));
    if (!p->lower || !p->upper)
        return moea_invalid(error, "lower and upper must not be NULL");
    for (size_t j = 0; j < p->n_var; j++)
        MOEA_TRY(check_variable(p, j, error));
    for (size_t start = 0, end; start < p->n_var; start = end) {
        end = start + 1;
        if (kind_of(p, start) != MOEA_KIND_PERMUTATION)
            continue;
        const double last = p->upper[start];
        bool fits = last >= 0 && last == floor(last) && last < (double)(p->n_var - start);
        end += fits ? (size_t)last : 0;
        for (size_t j = start; j < end; j++)
            fits &= kind_of(p, j) == MOEA_KIND_PERMUTATION && p->lower[j] == 0 && p->upper[j] == last;
        if (!fits)
            return moea_invalid(error, "the permutation at variable %zu must be n variables with bounds (0, n - 1)",
                                start);
    }
    return MOEA_OK;
}

/* ---- Setting up ---- */

/* Counting in units of the last decimal place makes each value the double that its decimal digits stand for. */
static void count_in_decimals(moea_grid *grid, double high)
{
    const double size = moea_max(moea_max(-grid->first, high), grid->step);
    for (double divisor = 1; divisor <= 1e22 && size * divisor <= LARGEST_INTEGER; divisor *= 10) {
        const double first = round(grid->first * divisor), step = round(grid->step * divisor);
        if (first / divisor == grid->first && step / divisor == grid->step) {
            *grid = (moea_grid){.first = first, .step = step, .divisor = divisor};
            return;
        }
    }
}

static void set_steps(moea_variables *v, size_t j, double step)
{
    moea_grid *grid = &v->grid[j];
    const double low = v->lower[j], high = v->upper[j];
    *grid = (moea_grid){.first = low, .step = step, .divisor = 1};
    count_in_decimals(grid, high);
    double last = round((high - low) / step);
    const double slack = v->integer[j] ? 0 : 0x1p-50 * moea_max(-low, high); /* as for steps of pi / 7 up to pi */
    last -= (grid->first + last * grid->step) / grid->divisor - high > slack;
    grid->count = (uint64_t)last + 1;
    v->upper[j] = moea_value_at(v, j, grid->count - 1);
}

static moea_status set_options(moea_variables *v, size_t j, moea_sorter *sorter, const double *options,
                               uint32_t *by_value, moea_error *error)
{
    const size_t n = v->n_options[j];
    for (size_t k = 0; k < n; k++)
        if (!(fabs(options[k]) <= 1e300))
            return moea_invalid(error, "options of variable %zu must be finite; got %g", j, options[k]);
    moea_sort_rows(sorter, options, n, 1, by_value);
    for (size_t k = 1; k < n; k++)
        if (options[by_value[k]] == options[by_value[k - 1]])
            return moea_invalid(error, "options of variable %zu must differ; %g is there twice", j,
                                options[by_value[k]]);
    v->grid[j] = (moea_grid){.count = n, .options = options, .by_value = by_value};
    v->lower[j] = options[by_value[0]];
    v->upper[j] = options[by_value[n - 1]];
    return MOEA_OK;
}

static moea_status copy_options(moea_variables *v, moea_arena *arena, const moea_problem *p, moea_error *error)
{
    uint64_t total = 0;
    size_t most = 0;
    for (size_t j = 0; j < v->n_var; j++) {
        total += v->n_options[j];
        most = MOEA_MAX(most, v->n_options[j]);
    }
    if (total > MOEA_MAX_VALUES)
        return moea_invalid(error, "the variables have more than %d options in all", MOEA_MAX_VALUES);
    moea_sorter sorter;
    uint32_t *by_value = MOEA_NEW(arena, uint32_t, (size_t)total);
    v->options = MOEA_NEW(arena, double, (size_t)total);
    if (total > 0)
        moea_sorter_init(&sorter, arena, most, MOEA_SIMD_BASELINE);
    for (size_t j = 0, at = 0; j < v->n_var && !arena->failed; at += v->n_options[j++]) {
        for (size_t k = at; k < at + v->n_options[j]; k++)
            v->options[k] = p->options[k] + 0.0;
        if (v->n_options[j] > 0)
            MOEA_TRY(set_options(v, j, &sorter, v->options + at, by_value + at, error));
    }
    return MOEA_OK;
}

moea_status moea_variables_init(moea_variables *v, moea_arena *arena, const moea_problem *p, moea_error *error)
{
    const size_t n = p->n_var;
    *v = (moea_variables){.n_var = n, .is_plain = true};
    v->lower = MOEA_NEW(arena, double, n);
    v->upper = MOEA_NEW(arena, double, n);
    v->step = MOEA_NEW(arena, double, n);
    v->integer = MOEA_NEW(arena, uint8_t, n);
    v->kind = MOEA_NEW(arena, uint8_t, n);
    v->log_scale = MOEA_NEW(arena, uint8_t, n);
    v->seen = MOEA_NEW(arena, uint8_t, n);
    v->n_options = MOEA_NEW(arena, size_t, n);
    v->grid = MOEA_ZEROS(arena, moea_grid, n);
    if (arena->failed)
        return MOEA_OK;
    for (size_t j = 0; j < n; j++) {
        v->kind[j] = (uint8_t)kind_of(p, j);
        v->integer[j] = is_whole(p, j);
        v->log_scale[j] = p->log_scale && p->log_scale[j];
        v->step[j] = p->step && !(v->integer[j] && p->step[j] == 1) ? p->step[j] + 0.0 : 0;
        v->n_options[j] = options_of(p, j);
        v->lower[j] = (v->integer[j] ? ceil(p->lower[j]) : p->lower[j]) + 0.0;
        v->upper[j] = (v->integer[j] ? floor(p->upper[j]) : p->upper[j]) + 0.0;
        if (v->n_options[j] == 0 && (v->step[j] > 0 || v->integer[j] || v->lower[j] == v->upper[j]))
            set_steps(v, j, v->step[j] > 0 ? v->step[j] : 1);
        v->is_coded |= v->log_scale[j] || v->step[j] > 0 || v->n_options[j] > 0;
        v->is_plain &= !v->is_coded && v->kind[j] == MOEA_KIND_NUMBER;
        v->any_discrete |= v->grid[j].count > 1 || v->n_options[j] > 1;
    }
    return copy_options(v, arena, p, error);
}

void moea_variables_describe(const moea_variables *v, moea_problem *p)
{
    p->lower = v->lower;
    p->upper = v->upper;
    p->integer = v->integer;
    p->kind = v->kind;
    p->log_scale = v->log_scale;
    p->step = v->step;
    p->n_options = v->n_options;
    p->options = v->options;
    p->n_conditions = v->conditions.count;
    p->condition_variable = v->conditions.variable;
    p->condition_decider = v->conditions.decider;
    p->condition_lower = v->conditions.lower;
    p->condition_upper = v->conditions.upper;
}

/* ---- Values and coordinates ---- */

double moea_value_at(const moea_variables *v, size_t j, uint64_t k)
{
    const moea_grid *grid = &v->grid[j];
    return grid->options ? grid->options[k]
                         : moea_min((grid->first + (double)(int64_t)k * grid->step) / grid->divisor, v->upper[j]) + 0.0;
}

/* The place in by_value of the option nearest to x. O(log count). */
static size_t nearest_place(const moea_grid *grid, double x)
{
    size_t low = 0, high = (size_t)grid->count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(grid->options[grid->by_value[middle]] <= x ? &low : &high) = middle;
    }
    return x - grid->options[grid->by_value[low]] <= grid->options[grid->by_value[high]] - x ? low : high;
}

uint64_t moea_nearest_index(const moea_variables *v, size_t j, double x)
{
    const moea_grid *grid = &v->grid[j];
    if (grid->options)
        return grid->by_value[nearest_place(grid, x)];
    const double steps = (x * grid->divisor - grid->first) / grid->step;
    return (uint64_t)(int64_t)round(moea_clamp(steps, 0, (double)(int64_t)(grid->count - 1)));
}

double moea_next_value(const moea_variables *v, size_t j, double x, bool upwards)
{
    const moea_grid *grid = &v->grid[j];
    const uint64_t place = grid->options ? nearest_place(grid, x) : moea_nearest_index(v, j, x);
    const uint64_t next = upwards ? MOEA_MIN(place + 1, grid->count - 1) : place - (place > 0);
    return moea_value_at(v, j, grid->options ? grid->by_value[next] : next);
}

double moea_nearest_value(const moea_variables *v, size_t j, double x)
{
    return v->grid[j].count ? moea_value_at(v, j, moea_nearest_index(v, j, x))
                            : moea_clamp(x, v->lower[j], v->upper[j]);
}

static bool is_numbered(const moea_variables *v, size_t j)
{
    return v->step[j] > 0 || v->n_options[j] > 0;
}

void moea_encode(const moea_variables *v, const double *x, double *coordinates)
{
    for (size_t j = 0; j < v->n_var; j++)
        coordinates[j] = v->log_scale[j]     ? moea_log(x[j])
                         : is_numbered(v, j) ? (double)(int64_t)moea_nearest_index(v, j, x[j])
                                             : x[j];
}

void moea_encode_beyond(const moea_variables *v, const double *x, double *coordinates)
{
    moea_encode(v, x, coordinates);
    for (size_t j = 0; j < v->n_var; j++)
        if (v->step[j] > 0 && !v->log_scale[j] && moea_nearest_value(v, j, x[j]) != x[j])
            coordinates[j] = (x[j] - v->lower[j]) / v->step[j];
}

/* It keeps 41 bits, which a trip through the logarithm does not disturb: a value that is inherited stays the same. */
static double from_logarithm(const moea_variables *v, size_t j, double coordinate)
{
    const double x = moea_from_bits((moea_bits(moea_exp(coordinate)) + 0x800) & ~(uint64_t)0xFFF);
    return x <= v->lower[j] * (1 + 0x1p-39) ? v->lower[j] : x >= v->upper[j] * (1 - 0x1p-39) ? v->upper[j] : x;
}

double moea_value_near(const moea_variables *v, size_t j, double coordinate)
{
    if (v->log_scale[j] || !is_numbered(v, j))
        return moea_nearest_value(v, j, v->log_scale[j] ? from_logarithm(v, j, coordinate) : coordinate);
    const double last = (double)(int64_t)(v->grid[j].count - 1);
    return moea_value_at(v, j, (uint64_t)(int64_t)(moea_clamp(coordinate, 0, last) + 0.5));
}

void moea_decode(const moea_variables *v, size_t n, double *X)
{
    for (size_t i = 0; i < n && v->is_coded; i++) {
        for (size_t j = 0; j < v->n_var; j++, X++) {
            if (v->log_scale[j])
                *X = moea_nearest_value(v, j, from_logarithm(v, j, *X));
            else if (is_numbered(v, j))
                *X = moea_value_at(v, j, (uint64_t)(int64_t)*X);
        }
    }
}
