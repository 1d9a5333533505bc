/* An arbitrary problem and its options, read from a fuzzer's input. */
#ifndef MOEA_FUZZ_PROBLEM_H
#define MOEA_FUZZ_PROBLEM_H

#include <float.h>
#include <stdbool.h>

#include "support.h"

#ifndef FUZZ_SURROGATE
#define FUZZ_SURROGATE 0
#endif

enum { MOST_LINEAR = 3, MOST_CONDITIONS = 6, MOST_OPTIONS = 4, MOST_MEMBERS = 12, ALGORITHM_NUMBERS = 32 };

typedef struct {
    const uint8_t *data;
    size_t size;
} input;

static inline size_t below(input *s, size_t n)
{
    return s->size ? (s->size--, *s->data++ % n) : 0;
}

static inline double value_of_byte(size_t pick)
{
    static const double odd[] = {0, -0.0, 1, -1, 0.5, 1e-310, 1e-30, 1e30, DBL_MAX, -DBL_MAX, INFINITY, -INFINITY, NAN};
    return pick < sizeof odd / sizeof *odd ? odd[pick] : (double)pick / 16 - 8;
}

static inline double any_value(input *s)
{
    return value_of_byte(below(s, 256));
}

/* False if the input names no algorithm of this target. So a kept input means the same when algorithms are added.
 * Models would take nearly all of the time, so they have a target of their own, with Surrogate or the default.
 * Otherwise the last two numbers name those that take derivatives, with some. */
static inline bool choose_options(input *s, moea_options *o, bool *jac)
{
    const int named = (int)below(s, ALGORITHM_NUMBERS);
    *jac = !FUZZ_SURROGATE && named >= ALGORITHM_NUMBERS - 2;
    const int algorithm = !FUZZ_SURROGATE && !*jac ? named
                          : named % 2              ? MOEA_DEFAULT
                          : *jac                   ? MOEA_ADAPTIVE
                                                   : MOEA_SURROGATE;
    if (algorithm >= n_algorithms() || (algorithm == MOEA_SURROGATE && !FUZZ_SURROGATE))
        return false;
    *o = test_options(algorithm, 1 + (int64_t)below(s, MOST_MEMBERS));
    o->expected_evals = FUZZ_SURROGATE ? MOEA_AUTO : INT64_MAX;
    o->model_evals = FUZZ_SURROGATE && named >= ALGORITHM_NUMBERS / 2 ? named - ALGORITHM_NUMBERS / 2 : MOEA_AUTO;
    o->batch = below(s, 2) ? 1 + (int64_t)below(s, 20) : MOEA_AUTO;
    o->variation = below(s, 2) ? (int64_t)below(s, 4) : o->variation;
    int64_t *const flags[] = {&o->history,          &o->de_base,         &o->bit_crossover, &o->pareto_de_selection,
                              &o->pareto_de_mating, &o->mocs_truncation, &o->sharing_space};
    for (size_t i = 0, bits = below(s, 128); i < sizeof flags / sizeof *flags; i++)
        *flags[i] = bits >> i & 1;
    o->history = !o->history && o->pop_size % 2 ? MOEA_AUTO : o->history;
    o->bit_code = (int64_t)below(s, 2);
    o->de_repair = (int64_t)below(s, 4);
    o->de_mutation = (double)below(s, 5) / 2;
    o->mocs_variant = 1 + (int64_t)below(s, 3);
    o->bits = 1 + (int64_t)below(s, 48);
    o->sbx_eta = o->sbx_mutation_eta = below(s, 2) ? 0 : 20;
    o->moead_neighbors = 1 + o->mocs_variant * o->mocs_variant;
    return true;
}

typedef struct {
    double lower[N_VAR], upper[N_VAR], step[N_VAR], options[N_VAR * MOST_OPTIONS], limits[MOST_OBJECTIVES];
    uint8_t integer[N_VAR], kind[N_VAR], log_scale[N_VAR];
    size_t n_options[N_VAR];
    double output_lower[MOST_OBJECTIVES + 2], output_upper[MOST_OBJECTIVES + 2];
    double directions[MOST_MEMBERS * MOST_OBJECTIVES];
    double linear[MOST_LINEAR * N_VAR], low[MOST_LINEAR], high[MOST_LINEAR];
    size_t variable[MOST_CONDITIONS], decider[MOST_CONDITIONS];
    double from[MOST_CONDITIONS], to[MOST_CONDITIONS];
} arrays;

static inline void choose_variables(input *s, size_t n_var, arrays *a)
{
    for (size_t j = 0, n_options = 0; j < n_var; j++) {
        const size_t form = below(s, 16);
        a->lower[j] = any_value(s);
        a->upper[j] = a->lower[j] + fabs(any_value(s));
        a->integer[j] = form & 1;
        a->log_scale[j] = form / 2 == 2 || form / 2 == 3;
        a->step[j] = form / 2 == 3 || form / 2 == 4 ? any_value(s) : 0;
        if (form / 2 == 5 || form / 2 == 6) {
            a->kind[j] = form & 1 ? MOEA_KIND_CHOICE : MOEA_KIND_ORDERED_CHOICE;
            a->n_options[j] = form / 2 == 5 ? 1 + below(s, MOST_OPTIONS) : 0;
            for (size_t k = 0; k < a->n_options[j]; k++)
                a->options[n_options++] = any_value(s);
        } else if (form / 2 == 7) {
            const size_t first = j, last = j + below(s, n_var - j);
            for (size_t k = first; k <= last; j = k++)
                a->kind[k] = MOEA_KIND_PERMUTATION, a->lower[k] = 0, a->upper[k] = (double)(last - first);
        }
    }
}

static inline void choose_limits(input *s, moea_problem *p, arrays *a)
{
    for (size_t k = 0; k < p->n_obj + p->n_constraints; k++) {
        const size_t sides = below(s, 4);
        const double low = any_value(s);
        a->output_lower[k] = sides & 1 ? low : -INFINITY;
        a->output_upper[k] = sides & 2 ? low + fabs(any_value(s)) : INFINITY;
    }
    p->n_equalities = 0;
    p->output_lower = a->output_lower, p->output_upper = a->output_upper;
}

static inline moea_problem choose_problem(input *s, arrays *a)
{
    moea_problem p = test_problem(1 + below(s, MOST_OBJECTIVES));
    p.n_var = 1 + below(s, N_VAR);
    p.n_constraints = below(s, 3);
    p.n_equalities = below(s, p.n_constraints + 1);
    p.region = (int64_t)below(s, 3);
    const size_t byte = below(s, 256), flags = byte % 8;
    p.side = flags & 1, p.noisy = flags >= 6;
    p.warmup = below(s, 40);
    choose_variables(s, p.n_var, a);
    for (size_t k = 0; k < p.n_obj; k++)
        a->limits[k] = p.region ? any_value(s) : 0;
    p.n_linear = below(s, 2) ? below(s, MOST_LINEAR + 1) : 0;
    p.noisy &= p.n_linear == 0; /* replicates would hide from the fuzzer that its asks have become hopeless */
    for (size_t i = 0; i < p.n_linear; i++) {
        for (size_t j = 0; j < p.n_var; j++)
            a->linear[i * p.n_var + j] = any_value(s);
        a->high[i] = any_value(s);
        a->low[i] = a->high[i] - fabs(any_value(s));
    }
    p.noisy = !p.noisy && p.n_linear == 0 && flags >= 2 ? MOEA_AUTO : p.noisy;
    p.lower = a->lower, p.upper = a->upper, p.integer = a->integer, p.limits = a->limits;
    p.kind = a->kind, p.log_scale = a->log_scale, p.step = a->step, p.n_options = a->n_options, p.options = a->options;
    p.linear = a->linear, p.linear_lower = a->low, p.linear_upper = a->high;
    if (byte >= 192)
        choose_limits(s, &p, a);
    return p;
}

/* Mostly of a value that variable j takes. */
static inline double choose_value_of(input *s, const arrays *a, size_t j)
{
    size_t first = 0;
    for (size_t k = 0; k < j; k++)
        first += a->n_options[k];
    return a->n_options[j] ? a->options[first + below(s, a->n_options[j])] : ceil(a->lower[j]) + (double)below(s, 3);
}

static inline void choose_conditions(input *s, moea_problem *p, arrays *a)
{
    p->n_conditions = 1 + below(s, MOST_CONDITIONS);
    for (size_t i = 0; i < p->n_conditions; i++) {
        a->variable[i] = below(s, p->n_var);
        a->decider[i] = below(s, p->n_var);
        a->from[i] = choose_value_of(s, a, a->decider[i]);
        a->to[i] = fmax(a->from[i], choose_value_of(s, a, a->decider[i]));
        for (size_t row = 0; row < p->n_linear; row++)
            a->linear[row * p->n_var + a->variable[i]] = 0;
    }
    p->condition_variable = a->variable, p->condition_decider = a->decider;
    p->condition_lower = a->from, p->condition_upper = a->to;
}

static inline void choose_directions(input *s, const moea_options *o, moea_problem *p, arrays *a)
{
    if ((o->algorithm != MOEA_NSGA3 && o->algorithm != MOEA_MOEAD) || below(s, 2))
        return;
    p->n_directions = o->algorithm == MOEA_MOEAD ? (size_t)o->pop_size : 1 + below(s, MOST_MEMBERS);
    for (size_t i = 0; i < p->n_directions * p->n_obj; i++)
        a->directions[i] = fabs(any_value(s));
    p->directions = a->directions;
}

#endif
