#include "variation/numbering.h"

enum { MOST_IN_CASES = 1 << 22 }; /* entries of their table, which then has 16 MB */

/* How many columns of its permutation come before column j, given the same for column j - 1. */
static size_t place_of(const moea_variables *v, size_t j, size_t before)
{
    const bool goes_on = j > 0 && v->kind[j - 1] == MOEA_KIND_PERMUTATION && before + 1 < v->grid[j - 1].count;
    return goes_on ? before + 1 : 0;
}

static bool is_digit(const moea_numbering *self, const double *x, size_t j)
{
    return self->n_deciders == 0 || (!self->decides[j] && moea_applies(self->variables, x, j));
}

/* ---- Cases ---- */

/* Of the case that x is in. It stops at any number that is too large. */
static double count_designs(const moea_numbering *self, const double *x)
{
    const moea_variables *v = self->variables;
    double designs = 1;
    for (size_t j = 0, place = 0; j < v->n_var && designs <= MOEA_MOST_NUMBERED; j++) {
        place = place_of(v, j, place);
        designs *= is_digit(self, x, j) ? (double)(int64_t)(v->grid[j].count - place) : 1;
    }
    return designs;
}

static uint64_t index_in_case(const moea_numbering *self, const double *x, size_t k)
{
    const size_t j = self->decider[k];
    return moea_applies(self->variables, x, j) ? moea_nearest_index(self->variables, j, x[j]) : 0;
}

/* As an odometer turns, but for the wheels that are idle. After the last case x is the first again. */
static bool go_to_next_case(const moea_numbering *self, double *x)
{
    const moea_variables *v = self->variables;
    for (size_t k = self->n_deciders; k-- > 0;) {
        const size_t j = self->decider[k];
        const uint64_t next = index_in_case(self, x, k) + 1;
        const bool turns = next < v->grid[j].count && moea_applies(v, x, j);
        x[j] = moea_value_at(v, j, turns ? next : 0);
        if (turns)
            return true;
    }
    return false;
}

/* Counts the cases, fills their table if there is one, and returns the count of designs. */
static size_t walk_cases(moea_numbering *self, double *x)
{
    double total = 0;
    self->n_cases = 0;
    do {
        const double designs = count_designs(self, x);
        for (size_t k = 0; k < self->n_deciders && self->cases; k++)
            self->cases[self->n_cases * self->n_deciders + k] = (uint32_t)index_in_case(self, x, k);
        if (self->cases)
            self->first[self->n_cases] = (uint32_t)total;
        total += designs;
        if (designs == 0 || total > MOEA_MOST_NUMBERED || ++self->n_cases * self->n_deciders > MOST_IN_CASES)
            return 0;
    } while (go_to_next_case(self, x));
    return (size_t)total;
}

static void list_cases(moea_numbering *self, moea_arena *arena)
{
    const moea_variables *v = self->variables;
    self->decides = MOEA_ZEROS(arena, uint8_t, v->n_var);
    self->decider = MOEA_NEW(arena, uint32_t, v->n_var);
    double *x = moea_arena_copy(arena, v->conditions.pinned, v->n_var);
    if (arena->failed)
        return;
    for (size_t row = 0; row < v->conditions.count; row++)
        self->decides[v->conditions.decider[row]] = true;
    for (const uint32_t *j = v->conditions.order; j < v->conditions.order + v->n_var; j++) {
        if (v->grid[*j].count == 0) /* it applies in some case */
            return;
        if (self->decides[*j])
            self->decider[self->n_deciders++] = *j;
    }
    if (walk_cases(self, x) == 0)
        return;
    self->cases = MOEA_NEW_TABLE(arena, uint32_t, self->n_cases, self->n_deciders);
    self->first = MOEA_NEW(arena, uint32_t, self->n_cases);
    self->count = arena->failed ? 0 : walk_cases(self, x);
}

void moea_numbering_init(moea_numbering *self, moea_arena *arena, const moea_variables *variables)
{
    *self = (moea_numbering){.variables = variables};
    if (moea_has_conditions(variables))
        list_cases(self, arena);
    else
        self->count = walk_cases(self, NULL);
}

static bool is_before_case(const moea_numbering *self, const double *x, size_t number)
{
    const uint32_t *row = self->cases + number * self->n_deciders;
    for (size_t k = 0; k < self->n_deciders; k++) {
        const uint64_t own = index_in_case(self, x, k);
        if (own != row[k])
            return own < row[k];
    }
    return false;
}

/* That of the design x, or if x is NULL, of the design with that number. O(log n_cases) comparisons. */
static size_t find_case(const moea_numbering *self, const double *x, size_t number)
{
    size_t low = 0, high = self->n_cases;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *((x ? is_before_case(self, x, middle) : number < self->first[middle]) ? &high : &low) = middle;
    }
    return low;
}

/* ---- Designs ---- */

size_t moea_number_of(const moea_numbering *self, const double *x)
{
    const moea_variables *v = self->variables;
    size_t number = 0;
    for (size_t j = 0, place = 0; j < v->n_var; j++) {
        place = place_of(v, j, place);
        if (!is_digit(self, x, j))
            continue;
        size_t digit = (size_t)moea_nearest_index(v, j, x[j]);
        for (size_t earlier = j - place; earlier < j; earlier++)
            digit -= x[earlier] < x[j];
        number = number * ((size_t)v->grid[j].count - place) + digit;
    }
    return self->cases ? self->first[find_case(self, x, 0)] + number : number;
}

void moea_design_of_number(const moea_numbering *self, size_t number, double *x)
{
    const moea_variables *v = self->variables;
    if (self->cases) {
        const size_t found = find_case(self, NULL, number);
        moea_copy(x, v->conditions.pinned, v->n_var);
        for (size_t k = 0; k < self->n_deciders; k++)
            x[self->decider[k]] = moea_value_at(v, self->decider[k], self->cases[found * self->n_deciders + k]);
        number -= self->first[found];
    }
    for (size_t j = v->n_var, later = 0; j-- > 0;) {
        if (!is_digit(self, x, j))
            continue;
        const bool is_item = v->kind[j] == MOEA_KIND_PERMUTATION;
        const size_t base = is_item ? later + 1 : (size_t)v->grid[j].count;
        x[j] = moea_value_at(v, j, number % base);
        number /= base;
        for (size_t k = j + 1; k <= j + later; k++)
            x[k] += x[k] >= x[j];
        later = is_item ? base % moea_permutation_size(v, j) : 0;
    }
}
