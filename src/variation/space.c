#include "variation/space.h"

enum { MOST_SPREAD = 64 }; /* samples of a variable with a condition; no more are drawn at a time */

static void set_bounds(moea_space *space, const moea_variables *v, size_t j)
{
    double low = v->lower[j], high = v->upper[j];
    if (v->log_scale[j]) { /* the first and the last of a discrete variable's values get their whole share */
        const double half = v->grid[j].count > 1 ? 0.5 * moea_max(v->step[j], v->integer[j]) : 0;
        low = moea_log(moea_max(low - half, 0.5 * low));
        high = moea_max(low, moea_log(high + half));
    } else if (v->step[j] > 0 || v->n_options[j] > 0) {
        low = 0;
        high = (double)(int64_t)(v->grid[j].count - 1);
    }
    space->lower[j] = low;
    space->upper[j] = high;
    space->inverse_width[j] = high - low >= DBL_MIN ? 1 / (high - low) : 0;
    space->integer[j] = !v->log_scale[j] && (v->integer[j] || v->step[j] > 0 || v->n_options[j] > 0);
    space->has_integers |= space->integer[j] && !moea_is_unordered(v->kind[j]);
}

void moea_space_init(moea_space *space, moea_arena *arena, const moea_variables *v)
{
    const size_t n_var = v->n_var;
    *space = (moea_space){.variables = v, .n_var = n_var, .kind = v->kind};
    space->input_lower = space->lower = MOEA_NEW(arena, double, n_var);
    space->input_upper = space->upper = MOEA_NEW(arena, double, n_var);
    space->input_scale = space->inverse_width = MOEA_NEW(arena, double, n_var);
    space->integer = MOEA_NEW(arena, uint8_t, n_var);
    space->singles = MOEA_NEW(arena, uint32_t, n_var);
    space->choices = MOEA_NEW(arena, uint32_t, v->is_plain ? 0 : n_var);
    space->permutations = MOEA_NEW(arena, moea_block, v->is_plain ? 0 : n_var);
    for (uint32_t j = 0, end = 0; j < n_var && !arena->failed; j++) {
        set_bounds(space, v, j);
        if (v->kind[j] == MOEA_KIND_CHOICE)
            space->choices[space->n_choices++] = j;
        if (v->kind[j] != MOEA_KIND_PERMUTATION) {
            space->singles[space->n_singles++] = j;
        } else if (j >= end) {
            end = j + (uint32_t)moea_permutation_size(v, j);
            space->permutations[space->n_permutations++] = (moea_block){j, end - j};
        }
    }
}

size_t moea_count_applying(const moea_space *space, size_t n, const double *z)
{
    size_t count = n;
    for (size_t g = 0; g < n && moea_has_conditions(space->variables); g++)
        count -= !moea_applies_at(space->variables, z, moea_gene(space, g).start);
    return count;
}

static void shuffle_permutations(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    for (size_t i = 0; i < n; i++) {
        for (size_t p = 0; p < space->n_permutations; p++) {
            double *order = X + i * space->n_var + space->permutations[p].start;
            for (size_t k = 0; k < space->permutations[p].size; k++) {
                const size_t place = moea_below(rng, k + 1);
                order[k] = order[place];
                order[place] = (double)k;
            }
        }
    }
}

void moea_sample(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < space->n_var; j++)
            X[i * space->n_var + j] = moea_coordinate_at(space, j, moea_uniform(rng));
    shuffle_permutations(space, rng, n, X);
}

/* Variable j of the n listed rows, or of the first n. It is shuffled as it is filled. */
static void spread(const moea_space *space, moea_rng *rng, size_t j, const size_t *rows, size_t n, double *X)
{
    for (size_t i = 0; i < n; i++) {
        const size_t place = moea_below(rng, i + 1);
        double *drawn = X + (rows ? rows[place] : place) * space->n_var + j;
        if (place < i)
            X[(rows ? rows[i] : i) * space->n_var + j] = *drawn;
        *drawn = moea_coordinate_at(space, j, ((double)i + moea_uniform(rng)) / (double)n);
    }
}

static void spread_where_it_applies(const moea_space *space, moea_rng *rng, size_t j, size_t n, double *X)
{
    size_t rows[MOST_SPREAD], count = 0;
    for (size_t i = 0; i < n && count < MOST_SPREAD; i++)
        if (moea_applies_at(space->variables, X + i * space->n_var, j))
            rows[count++] = i;
    spread(space, rng, j, rows, count, X);
}

void moea_sample_latin(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    const moea_variables *v = space->variables;
    for (size_t j = 0; j < space->n_var; j++)
        spread(space, rng, j, NULL, n, X);
    for (size_t k = 0; k < space->n_var && moea_has_conditions(v); k++)
        if (moea_is_conditional(v, v->conditions.order[k]))
            spread_where_it_applies(space, rng, v->conditions.order[k], n, X);
    shuffle_permutations(space, rng, n, X);
}

bool moea_has_whole_permutations(const moea_space *space, const double *z)
{
    for (const moea_block *p = space->permutations; p < space->permutations + space->n_permutations; p++) {
        for (size_t item = 0; item < p->size; item++) {
            size_t place = 0;
            while (place < p->size && z[p->start + place] != (double)item)
                place++;
            if (place == p->size)
                return false;
        }
    }
    return true;
}
