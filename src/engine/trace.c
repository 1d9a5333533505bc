/* How the front has advanced, and whether it still does. */
#include "engine/trace.h"

typedef moea_sample_of_front sample;

/* A front is still advancing if it leads those of the first four fifths of the run by this share of its extent. On
 * ZDT and DTLZ problems that held for 97% of the runs that twice the budget improved by a tenth, and 14% of the
 * converged. */
#define LEAST_LEAD 0.002

enum { RECENT_SAMPLES = 5 };

/* `tol` is compared with the movement over so many times pop_size evaluations. */
enum { TOL_POPULATIONS = 10, LEAST_TOL_WINDOW = 500 };

/* With many variables that is too short to judge by. Evolution needs a few tries for each, and refinement has pauses of
 * up to 20 evaluations for each. The longer a run has taken, the slower its gains fade, and the more is left for the
 * same recent gain. So the long span is a fraction of the run, within these numbers of evaluations per variable. */
enum { SPAN_FRACTION = 3, LEAST_SPAN = 30, MOST_SPAN = 80 };

void moea_trace_init(moea_trace *trace, moea_arena *arena, size_t n_obj)
{
    double *F = MOEA_NEW_TABLE(arena, double, MOEA_COUNT(trace->sample) * MOEA_TRACE_ROWS, n_obj);
    for (size_t i = 0; i < MOEA_COUNT(trace->sample) && F; i++)
        trace->sample[i].F = F + i * MOEA_TRACE_ROWS * n_obj;
    trace->ranges = MOEA_NEW(arena, moea_range, n_obj);
    trace->start = MOEA_NEW(arena, double, n_obj);
    for (size_t k = 0; k < n_obj && trace->start; k++)
        trace->start[k] = NAN;
}

/* ---- Sampling ---- */

static void add_if_feasible(sample *s, const moea_designs *designs, uint32_t slot)
{
    bool counts = s->count < MOEA_TRACE_ROWS && !designs->record[slot].failed;
    for (size_t j = 0; j < designs->n_constraints && counts; j++)
        counts = !(moea_constraint_violation(designs, slot, j) > 0);
    if (counts)
        moea_copy(s->F + s->count++ * designs->n_obj, moea_f(designs, slot), designs->n_obj);
}

/* Of a population that is too large, evenly spaced members of its first front. */
static void add_members(sample *s, const moea_designs *designs, const moea_population *population)
{
    size_t leaders = 0;
    for (size_t i = 0; i < population->count && population->count > MOEA_TRACE_ROWS; i++)
        leaders += moea_score_rank(population->score[i]) == 0;
    const size_t n = leaders ? leaders : population->count;
    for (size_t i = 0, credit = n - 1; i < population->count; i++) {
        if ((leaders && moea_score_rank(population->score[i]) > 0) || (credit += MOEA_TRACE_ROWS) < n)
            continue;
        add_if_feasible(s, designs, population->slot[i]);
        credit -= n;
    }
}

/* Into the scratch sample: the population, the designs that wait for survival, and the archive's newest. */
static sample *take_sample(moea_engine *self)
{
    const moea_search *search = &self->search;
    const moea_designs designs = moea_means_of(&search->designs);
    sample *s = &self->trace.sample[self->trace.count];
    s->n_evals = self->n_evals;
    s->count = 0;
    add_members(s, &designs, &search->population);
    for (size_t i = self->offspring.head; i < self->offspring.tail && self->offspring.told > 0; i++)
        if (designs.record[self->offspring.slot[i]].stage == MOEA_TOLD)
            add_if_feasible(s, &designs, self->offspring.slot[i]);
    for (size_t i = search->archive.count; i-- > 0 && s->count < MOEA_TRACE_ROWS;)
        add_if_feasible(s, &designs, search->archive.slot[i]);
    return s;
}

/* The sample whose neighbours are closest on a log scale makes room. */
static void drop_a_sample(moea_trace *trace)
{
    size_t drop = 1;
    double least = INFINITY;
    for (size_t i = 1; i + 1 < trace->count; i++) {
        const double gap = (double)trace->sample[i + 1].n_evals / ((double)trace->sample[i - 1].n_evals + 1);
        drop = gap < least ? i : drop;
        least = moea_min(gap, least);
    }
    const sample spare = trace->sample[drop];
    memmove(trace->sample + drop, trace->sample + drop + 1, (--trace->count - drop) * sizeof spare);
    trace->sample[trace->count] = spare;
}

static void find_start(moea_trace *trace, size_t n_obj)
{
    const sample *first = trace->sample, *end = first + trace->count;
    while (first < end && first->count == 0)
        first++;
    if (first < end)
        moea_find_ranges(first->F, NULL, first->count, n_obj, trace->ranges);
    for (size_t k = 0; k < n_obj; k++)
        trace->start[k] = first < end ? trace->ranges[k].low : NAN;
}

void moea_extend_trace(moea_engine *self)
{
    moea_trace *trace = &self->trace;
    const uint64_t last = trace->count ? trace->sample[trace->count - 1].n_evals : 0;
    if (trace->count && self->n_evals <= last + last / 10)
        return;
    take_sample(self);
    if (++trace->count > MOEA_TRACE_SAMPLES)
        drop_a_sample(trace);
    find_start(trace, self->problem.n_obj);
}

void moea_transfer_trace(moea_stream *stream, moea_engine *self)
{
    moea_trace *trace = &self->trace;
    moea_transfer_size(stream, &trace->count, 0, MOEA_TRACE_SAMPLES);
    for (sample *s = trace->sample; s < trace->sample + trace->count; s++) {
        moea_transfer_count(stream, &s->n_evals);
        moea_stream_require(stream, s->n_evals <= self->n_evals && (s == trace->sample || s->n_evals > s[-1].n_evals));
        moea_transfer_size(stream, &s->count, 0, MOEA_TRACE_ROWS);
        moea_transfer_64(stream, s->F, s->count * self->problem.n_obj);
        for (size_t i = 0; i < s->count * self->problem.n_obj && stream->in; i++)
            moea_stream_require(stream, !isnan(s->F[i]));
    }
    if (stream->in && !stream->broken)
        find_start(trace, self->problem.n_obj);
}

/* ---- Reading ---- */

void moea_read_trace(moea_engine *self, size_t capacity, uint64_t *n_evals, double *F, size_t *count)
{
    const size_t n_obj = self->problem.n_obj;
    const sample *now = take_sample(self);
    *count = 0;
    for (const sample *s = self->trace.sample; s <= now; s++) {
        const size_t rows = s < now && s->n_evals == now->n_evals ? 0 : MOEA_MAX(s->count, 1);
        for (size_t i = 0, at = *count; i < rows && at < capacity; i++, at++) {
            if (n_evals)
                n_evals[at] = s->n_evals;
            for (size_t k = 0; k < n_obj && F; k++)
                F[at * n_obj + k] = s->count ? self->sign[k] * s->F[i * n_obj + k] : NAN;
        }
        *count += rows;
    }
}

/* The mean over movement.h's directions of the best value along each, on the scale of the trace's ranges. */
static double shortfall(const moea_engine *self, const sample *s, moea_records *records)
{
    moea_movement scale = self->movement;
    scale.ranges = self->trace.ranges;
    MOEA_DISPATCH(self->search.rng.simd, moea_find_records)(&scale, s->F, NULL, s->count, self->problem.n_obj, records);
    double total = 0;
    for (size_t d = 0; d < MOEA_DIRECTIONS; d++)
        total += records->value[d];
    return total / MOEA_DIRECTIONS;
}

/* The ranges of the best rows, since dominated ones may lie far off. Where they have none, as with one objective, it is
 * the distance that the run has come. */
static void find_scale(moea_engine *self, const sample *now)
{
    const size_t n_obj = self->problem.n_obj;
    moea_range *ranges = self->trace.ranges;
    moea_records records;
    moea_find_ranges(now->F, NULL, now->count, n_obj, ranges);
    shortfall(self, now, &records);
    moea_find_ranges(now->F, records.row, MOEA_DIRECTIONS, n_obj, ranges);
    const sample *first = self->trace.sample;
    while (first->count == 0)
        first++;
    for (size_t k = 0; k < n_obj; k++) {
        if (ranges[k].low == ranges[k].high && isfinite(first->F[k]))
            ranges[k].high = moea_max(ranges[k].high, first->F[k]);
        ranges[k] = moea_floored_range(ranges[k], self->trace.start[k]);
    }
}

size_t moea_tol_window(const moea_engine *self)
{
    return MOEA_MAX(TOL_POPULATIONS * self->search.pop_size, LEAST_TOL_WINDOW);
}

/* In evaluations; 0 if the window of `tol` is long enough. What a descent has gained shows only when it is over. */
static uint64_t long_span(const moea_engine *self, bool is_descending)
{
    const uint64_t n = self->problem.n_var;
    if (LEAST_SPAN * n <= moea_tol_window(self))
        return 0;
    return is_descending ? MOST_SPAN * n
                         : MOEA_MIN(MOEA_MAX(self->n_evals / SPAN_FRACTION, LEAST_SPAN * n), MOST_SPAN * n);
}

/* How many samples were taken at least so many evaluations ago. */
static size_t count_older(const moea_engine *self, uint64_t span)
{
    size_t count = 0;
    while (count < self->trace.count && self->n_evals - self->trace.sample[count].n_evals >= span)
        count++;
    return count;
}

/* How far a sample with rows leads the best of those from `first` to before `end`. */
static double lead_over(moea_engine *self, const sample *now, size_t first, size_t end)
{
    moea_records records;
    double best = INFINITY;
    find_scale(self, now);
    for (size_t i = first; i < end; i++)
        best = moea_min(shortfall(self, &self->trace.sample[i], &records), best);
    return best - shortfall(self, now, &records);
}

double moea_long_advance(moea_engine *self)
{
    const uint64_t span = long_span(self, false);
    const sample *now = span ? take_sample(self) : NULL;
    const size_t older = count_older(self, span);
    return now && now->count > 0 ? lead_over(self, now, older - MOEA_MIN(older, RECENT_SAMPLES), older) : 0;
}

void moea_judge_advance(moea_engine *self, int *advancing)
{
    const sample *now = take_sample(self);
    const size_t before_fifth = count_older(self, (self->n_evals + 4) / 5);
    *advancing = now->count == 0 ? 0 : before_fifth > 0 || self->n_generations <= 1 ? 1 : -1;
    if (*advancing != 1)
        return;
    const size_t older = MOEA_MIN(before_fifth, count_older(self, long_span(self, self->search.is_refining)));
    const bool restarts = self->search.archive.capacity > 0; /* without them, older fronts are seldom better */
    *advancing = lead_over(self, now, restarts ? 0 : older - MOEA_MIN(older, RECENT_SAMPLES), older) > LEAST_LEAD;
}
