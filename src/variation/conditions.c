#include "variation/conditions.h"

#include "base/sort.h"

enum { VARIABLE, DECIDER, LOWER, KEYS }; /* by which the rows are sorted */

/* ---- Whether a variable applies ---- */

static bool are_alternatives(const moea_conditions *c, size_t row, size_t other)
{
    return other < c->count && c->variable[row] == c->variable[other] && c->decider[row] == c->decider[other];
}

static bool allows(const moea_conditions *c, size_t need, double value)
{
    for (size_t row = need; are_alternatives(c, need, row); row++)
        if (value >= c->lower[row] && value <= c->upper[row])
            return true;
    return false;
}

bool moea_meets_needs(const moea_variables *v, const double *design, size_t j, bool is_coded)
{
    const moea_conditions *c = &v->conditions;
    for (size_t at = c->start[j]; at < c->start[j + 1]; at++) {
        const size_t d = c->decider[c->need[at]];
        if (isnan(design[d]) ||
            !allows(c, c->need[at], is_coded ? moea_value_near(v, d, design[d]) : moea_nearest_value(v, d, design[d])))
            return false;
    }
    return true;
}

bool moea_cannot_apply(const moea_variables *v, const double *values, size_t j, size_t *open)
{
    const moea_conditions *c = &v->conditions;
    *open = SIZE_MAX;
    if (!moea_is_conditional(v, j))
        return false;
    for (size_t at = c->start[j + 1]; at-- > c->start[j];) {
        const size_t d = c->decider[c->need[at]];
        if (isnan(values[d]))
            *open = d;
        else if (!allows(c, c->need[at], moea_nearest_value(v, d, values[d])))
            return true;
    }
    return false;
}

void moea_pin_idle(const moea_variables *v, size_t n, double *X)
{
    for (double *x = X; moea_has_conditions(v) && x < X + n * v->n_var; x += v->n_var)
        for (size_t j = 0; j < v->n_var; j++)
            if (!moea_applies(v, x, j))
                x[j] = v->conditions.pinned[j];
}

/* ---- Setting up ---- */

typedef struct {
    moea_variables *variables;
    const moea_problem *problem;
    moea_error *error;
    size_t *head;      /* per variable: the first of its permutation, or itself */
    size_t *first_row; /* per variable, and one more: where its own rows start */
    size_t *mark;      /* per variable: the latest search that has reached it */
    size_t *queue, n_searches;
} builder;

static moea_name name_of(const builder *b, size_t j)
{
    return moea_name_in(b->problem->var_names, 'x', j);
}

static moea_status check_row(const builder *b, size_t row)
{
    const moea_problem *p = b->problem;
    const moea_variables *v = b->variables;
    const size_t j = p->condition_variable[row], d = p->condition_decider[row];
    const double ends[] = {p->condition_lower[row], p->condition_upper[row]};
    if (j >= v->n_var || d >= v->n_var)
        return moea_invalid(b->error, "condition %zu must name variables below n_var; got %zu and %zu", row, j, d);
    if (b->head[j] != j)
        return moea_invalid(b->error, "condition %zu is for a permutation, so it must name its first variable", row);
    if (v->kind[d] == MOEA_KIND_PERMUTATION || (v->kind[d] == MOEA_KIND_NUMBER && !v->integer[d]))
        return moea_invalid(b->error, "the condition of %s names %s, which is neither a choice nor an integer",
                            name_of(b, j).text, name_of(b, d).text);
    for (size_t k = 0; k < MOEA_COUNT(ends); k++)
        if (isnan(ends[k]) || moea_nearest_value(v, d, ends[k]) != ends[k])
            return moea_invalid(b->error, "the condition of %s names the value %.15g, which %s never takes",
                                name_of(b, j).text, ends[k], name_of(b, d).text);
    return ends[0] <= ends[1] ? MOEA_OK : moea_invalid(b->error, "condition %zu must have lower <= upper", row);
}

/* Sorted, with overlapping and neighbouring ranges joined: any two ways to state a condition give the same rows. */
static void copy_rows(builder *b, const double *keys, const uint32_t *order)
{
    moea_conditions *c = &b->variables->conditions;
    for (size_t i = 0; i < b->problem->n_conditions; i++) {
        const size_t row = c->count++;
        c->variable[row] = (size_t)keys[order[i] * KEYS + VARIABLE];
        c->decider[row] = (size_t)keys[order[i] * KEYS + DECIDER];
        c->lower[row] = keys[order[i] * KEYS + LOWER];
        c->upper[row] = b->problem->condition_upper[order[i]] + 0.0;
        if (row > 0 && are_alternatives(c, row - 1, row) &&
            c->lower[row] <= moea_next_value(b->variables, c->decider[row], c->upper[row - 1], true)) {
            c->upper[row - 1] = moea_max(c->upper[row - 1], c->upper[row]);
            c->count--;
        }
    }
    for (size_t j = 0, row = 0; j <= b->variables->n_var; b->first_row[j++] = row)
        while (row < c->count && c->variable[row] < j)
            row++;
}

/* Adds to *count the needs of variable j and of all that decide on it, and lists them unless `need` is NULL. */
static moea_status gather_needs(builder *b, size_t j, size_t *need, size_t *count)
{
    const moea_conditions *c = &b->variables->conditions;
    b->queue[0] = b->head[j];
    b->n_searches++;
    for (size_t next = 0, end = 1; next < end; next++) {
        for (size_t row = b->first_row[b->queue[next]]; row < b->first_row[b->queue[next] + 1]; row++) {
            const size_t d = c->decider[row];
            if (row > 0 && are_alternatives(c, row - 1, row))
                continue;
            if (d == j)
                return moea_invalid(b->error, "the conditions form a circle: whether %s applies depends on itself",
                                    name_of(b, j).text);
            if (need)
                need[*count] = row;
            if (++*count > MOEA_MAX_CONDITIONS)
                return moea_invalid(b->error, "with those that they imply, there are more than %d conditions",
                                    MOEA_MAX_CONDITIONS);
            if (b->mark[d] != b->n_searches)
                b->queue[end++] = d;
            b->mark[d] = b->n_searches;
        }
    }
    return MOEA_OK;
}

/* Whether one value of variable d meets all that variable j needs of it. If so, the start of some range does. */
static bool can_agree(const moea_conditions *c, size_t j, size_t d)
{
    const size_t *first = c->need + c->start[j], *end = c->need + c->start[j + 1];
    for (const size_t *need = first; need < end; need++) {
        for (size_t row = *need; c->decider[*need] == d && are_alternatives(c, *need, row); row++) {
            const size_t *other = first;
            while (other < end && (c->decider[*other] != d || allows(c, *other, c->lower[row])))
                other++;
            if (other == end)
                return true;
        }
    }
    return false;
}

static moea_status check_use(builder *b, size_t j)
{
    const moea_conditions *c = &b->variables->conditions;
    const moea_problem *p = b->problem;
    b->n_searches++;
    for (size_t at = c->start[j]; at < c->start[j + 1]; at++) {
        const size_t d = c->decider[c->need[at]];
        if (b->mark[d] == b->n_searches && !can_agree(c, j, d))
            return moea_invalid(b->error, "%s can never apply: no value of %s meets all the conditions that it needs",
                                name_of(b, j).text, name_of(b, d).text);
        b->mark[d] = b->n_searches;
    }
    for (size_t i = 0; i < p->n_linear && moea_is_conditional(b->variables, j); i++)
        if (p->linear[i * p->n_var + j] != 0)
            return moea_invalid(b->error,
                                "linear constraint %zu has %s, which applies only sometimes and has no value "
                                "otherwise. State that rule as a precheck or a repair",
                                i, name_of(b, j).text);
    return MOEA_OK;
}

/* A variable has more needs than any that decides on it, so sorting by their number puts the deciders first. */
static moea_status list_needs(builder *b, moea_arena *arena, moea_sorter *sorter, double *keys)
{
    moea_conditions *c = &b->variables->conditions;
    const size_t n_var = b->variables->n_var;
    size_t count = 0;
    for (size_t j = 0; j < n_var; c->start[++j] = count) {
        MOEA_TRY(gather_needs(b, j, NULL, &count));
        keys[j] = (double)(count - c->start[j]);
    }
    moea_sort_rows(sorter, keys, n_var, 1, c->order);
    c->need = MOEA_NEW(arena, size_t, count);
    for (size_t j = 0; j < n_var && c->need; j++) {
        MOEA_TRY(gather_needs(b, j, c->need, &(size_t){c->start[j]}));
        MOEA_TRY(check_use(b, j));
    }
    return MOEA_OK;
}

static moea_status build(builder *b, moea_arena *arena, moea_arena *scratch)
{
    moea_variables *v = b->variables;
    moea_conditions *c = &v->conditions;
    const moea_problem *p = b->problem;
    const size_t n = p->n_conditions, most = MOEA_MAX(n, v->n_var);
    moea_sorter sorter;
    moea_sorter_init(&sorter, scratch, most, MOEA_SIMD_BASELINE);
    double *keys = MOEA_NEW_TABLE(scratch, double, most, KEYS);
    uint32_t *order = MOEA_NEW(scratch, uint32_t, n);
    b->head = MOEA_NEW(scratch, size_t, v->n_var);
    b->first_row = MOEA_NEW(scratch, size_t, v->n_var + 1);
    b->mark = MOEA_ZEROS(scratch, size_t, v->n_var);
    b->queue = MOEA_NEW(scratch, size_t, v->n_var);
    if ((arena->failed |= scratch->failed))
        return MOEA_OK;
    for (size_t j = 0, head = 0; j < v->n_var; b->head[j++] = head) {
        head = v->kind[head] == MOEA_KIND_PERMUTATION && j - head < moea_permutation_size(v, head) ? head : j;
        c->pinned[j] = v->grid[j].count ? moea_value_at(v, j, j - head) : v->lower[j];
    }
    moea_encode(v, c->pinned, c->pinned_coordinates);
    for (size_t row = 0; row < n; row++) {
        MOEA_TRY(check_row(b, row));
        keys[row * KEYS + VARIABLE] = (double)p->condition_variable[row];
        keys[row * KEYS + DECIDER] = (double)p->condition_decider[row];
        keys[row * KEYS + LOWER] = p->condition_lower[row] + 0.0;
    }
    moea_sort_rows(&sorter, keys, n, KEYS, order);
    copy_rows(b, keys, order);
    return list_needs(b, arena, &sorter, keys);
}

moea_status moea_conditions_init(moea_variables *v, moea_arena *arena, const moea_problem *p, moea_error *error)
{
    moea_conditions *c = &v->conditions;
    if (p->n_conditions == 0 || arena->failed)
        return MOEA_OK;
    MOEA_TRY(moea_check_size("n_conditions", p->n_conditions, 0, MOEA_MAX_CONDITIONS, error));
    if (!p->condition_variable || !p->condition_decider || !p->condition_lower || !p->condition_upper)
        return moea_invalid(error, "n_conditions is above 0, and one of the four condition_ arrays is NULL");
    c->variable = MOEA_NEW(arena, size_t, p->n_conditions);
    c->decider = MOEA_NEW(arena, size_t, p->n_conditions);
    c->lower = MOEA_NEW(arena, double, p->n_conditions);
    c->upper = MOEA_NEW(arena, double, p->n_conditions);
    c->start = MOEA_ZEROS(arena, size_t, v->n_var + 1);
    c->order = MOEA_NEW(arena, uint32_t, v->n_var);
    c->pinned = MOEA_NEW(arena, double, v->n_var);
    c->pinned_coordinates = MOEA_NEW(arena, double, v->n_var);
    v->is_coded = true; /* for a while, the coordinate of an idle variable may be another: see algorithms/lending.h */
    moea_arena scratch = {0};
    const moea_status status = build(&(builder){v, p, .error = error}, arena, &scratch);
    moea_arena_free(&scratch);
    return status;
}
