#include "algorithms/adaptive/jobs.h"

#include "algorithms/adaptive/archiving.h"
#include "algorithms/adaptive/many.h"

enum { FIRST_CORRECTOR = MOEA_DESCENTS, LINE = MOEA_JOBS - 1 };

/* A design is lost once so many times as many others have come back as were in flight beside it. */
enum { PATIENCE = 4 };

/* A job whose designs lack the fixed values waits for so many more, since asks may take turns among a few values. */
enum { PATIENCE_WITH_FIXED = MOEA_SIZE(100, 4) };

/* Each design that a job can want has a code: the job's first, plus its number. Saved origins hold them, with at least
 * so many for each job. */
enum { LEAST_CODES = 256 };

static size_t first_code(const moea_jobs *self, size_t job)
{
    return job * LEAST_CODES + MOEA_MIN(job, MOEA_DESCENTS) * (MOEA_MAX(self->problem.n, LEAST_CODES) - LEAST_CODES);
}

static size_t job_of(const moea_jobs *self, size_t code)
{
    const size_t first = first_code(self, FIRST_CORRECTOR);
    return code < first ? code / first_code(self, 1) : FIRST_CORRECTOR + (code - first) / LEAST_CODES;
}

void moea_jobs_init(moea_jobs *self, moea_arena *arena, const moea_search *search)
{
    moea_local_problem *p = &self->problem;
    moea_local_problem_init(p, arena, search->problem, &search->space, search->rng.simd);
    MOEA_ASSERT(p->n >= 1 && p->n <= MOEA_MOST_PROBES);
    for (size_t i = 0; i < MOEA_DESCENTS; i++)
        moea_descent_init(&self->descent[i], arena, p);
    for (size_t i = 0; i < MOEA_CORRECTORS; i++)
        moea_corrector_init(&self->corrector[i], arena, p);
    moea_line_init(&self->line, arena, p);
    moea_sites_init(&self->sites, arena, p);
    moea_stepper_init(&self->stepper, arena, p);
    moea_corrector_work_init(&self->work, arena, p);
    self->point = moea_new_point(p, arena);
    self->guess = MOEA_NEW(arena, double, p->n_var);
    self->free_low = MOEA_NEW(arena, double, p->m);
    self->free_high = MOEA_NEW(arena, double, p->m);
    self->is_in_flight = MOEA_NEW(arena, uint8_t, first_code(self, MOEA_JOBS));
}

void moea_follow_fixed(moea_jobs *self, const moea_search *search)
{
    self->problem.fixed = search->has_fixed ? search->fixed : NULL;
}

bool moea_read_design(moea_jobs *self, const moea_search *search, uint32_t slot)
{
    const moea_designs *designs = &search->designs;
    return moea_set_point(&self->problem, self->point, moea_z(designs, slot), moea_x(designs, slot),
                          moea_f(designs, slot), moea_g(designs, slot));
}

/* ---- What is wanted ---- */

/* A job wants no number from this on. */
static size_t numbers_of(const moea_jobs *self, size_t job)
{
    if (job == LINE)
        return MOEA_LINE_POINTS;
    if (job >= FIRST_CORRECTOR)
        return self->corrector[job - FIRST_CORRECTOR].is_active;
    return self->descent[job].stage == MOEA_DESCENT_PROBING ? self->problem.n
                                                            : self->descent[job].stage != MOEA_DESCENT_IDLE;
}

static bool wants(const moea_jobs *self, size_t job, size_t number)
{
    if (job >= MOEA_JOBS || number >= numbers_of(self, job))
        return false;
    return job == LINE ? self->line.is_open[number]
                       : job >= FIRST_CORRECTOR || moea_descent_wants(&self->descent[job], &self->problem, number);
}

/* Whether the design is one that is wanted. Its birth's step is then its code. */
static bool is_wanted(const moea_jobs *self, moea_birth birth)
{
    const size_t job = job_of(self, birth.step);
    return birth.op == MOEA_REFINED && wants(self, job, birth.step - first_code(self, job)) &&
           birth.restarts == self->ticket[job];
}

size_t moea_count_wanted(const moea_jobs *self)
{
    size_t count = 0;
    for (size_t job = 0; job < MOEA_JOBS; job++)
        for (size_t number = 0; number < numbers_of(self, job); number++)
            count += wants(self, job, number);
    return count;
}

static void find_in_flight(moea_jobs *self, const moea_search *search, const moea_trials *trials)
{
    for (size_t job = 0; job < MOEA_JOBS; job++)
        memset(self->is_in_flight + first_code(self, job), false, numbers_of(self, job));
    for (size_t i = 0; i < trials->n_pending; i++) {
        const moea_birth birth = moea_birth_of(search->designs.record[trials->pending[i]].origin);
        if (is_wanted(self, birth))
            self->is_in_flight[birth.step] = true;
    }
}

static void write_wanted(const moea_jobs *self, size_t job, size_t number, double *z)
{
    if (job == LINE)
        moea_write_line_point(&self->line, &self->problem, number, z);
    else if (job >= FIRST_CORRECTOR)
        moea_copy(z, self->corrector[job - FIRST_CORRECTOR].wanted, self->problem.n_var);
    else
        moea_write_wanted(&self->descent[job], &self->problem, number, z);
}

size_t moea_list_wanted(moea_jobs *self, const moea_search *search, const moea_trials *trials, size_t *cursor,
                        size_t most, double *children, uint32_t *origins)
{
    const moea_local_problem *p = &self->problem;
    size_t count = 0;
    if (*cursor == 0)
        find_in_flight(self, search, trials);
    while (count < most && *cursor < first_code(self, MOEA_JOBS)) {
        const size_t at = *cursor, job = job_of(self, at), number = at - first_code(self, job);
        *cursor = number + 1 < numbers_of(self, job) ? at + 1 : first_code(self, job + 1);
        if (!wants(self, job, number) || self->is_in_flight[at])
            continue;
        write_wanted(self, job, number, children + count * p->n_var);
        origins[count++] = moea_origin_of((moea_birth){MOEA_REFINED, self->ticket[job], (uint16_t)at});
    }
    return count;
}

/* ---- Answers ---- */

static void correct(moea_jobs *self, moea_corrector *corrector, const moea_local_model *model, const moea_point *answer)
{
    if (answer && model)
        moea_give_to_corrector(corrector, &self->work, &self->problem, &self->stepper, model, *answer);
    else
        corrector->is_active = false;
}

/* A descent comes near curved constraints from outside, so its last design may need a correction. Returns whether it
 * has arrived at the limits. */
static bool keep_site(moea_jobs *self, size_t job)
{
    const moea_local_problem *p = &self->problem;
    const moea_descent *descent = &self->descent[job];
    moea_corrector *corrector = &self->corrector[job];
    if (!descent->has_model)
        return false;
    moea_start_corrector(corrector, p, 0);
    self->ticket[FIRST_CORRECTOR + job]++;
    correct(self, corrector, &descent->model, &descent->model.base);
    const bool has_arrived =
        moea_meets_limits(p, descent->model.base.y) || (corrector->is_active && descent->search.is_full);
    if (has_arrived)
        moea_add_site(&self->sites, p, descent, self->end[job]);
    return has_arrived;
}

static bool give_to_descent(moea_jobs *self, size_t job, size_t number, const moea_point *answer)
{
    const moea_local_problem *p = &self->problem;
    moea_descent *descent = &self->descent[job];
    moea_scout *scout = &self->scout[job];
    const moea_local_problem seen =
        scout->stage == MOEA_SCOUT_FREE ? moea_without_limits(p, self->free_low, self->free_high) : *p;
    const bool moves_on = moea_give_to_descent(descent, &seen, &self->stepper, number, answer);
    if (moves_on)
        moea_steer_scout(scout, descent, p, self->point);
    if (descent->stage == MOEA_DESCENT_IDLE)
        moea_judge_scout(scout, descent, p, keep_site(self, job));
    return moves_on;
}

static void give(moea_jobs *self, size_t job, size_t number, const moea_point *answer)
{
    const moea_local_problem *p = &self->problem;
    bool moves_on = true;
    if (job == LINE) {
        moves_on = moea_take_line_point(&self->line, p, number, answer);
    } else if (job >= FIRST_CORRECTOR) {
        moea_corrector *corrector = &self->corrector[job - FIRST_CORRECTOR];
        correct(self, corrector,
                p->n_measured > p->n_obj ? moea_nearest_model(&self->sites, p, corrector->wanted) : NULL, answer);
    } else {
        moves_on = give_to_descent(self, job, number, answer);
    }
    self->ticket[job] += moves_on;
}

/* A probe is nearly its base design. It matters only if it is feasible where that is not, dominates it, or takes an end
 * of the front further. */
static bool adds_to_base(const moea_jobs *self, size_t job, const double *f)
{
    const moea_local_problem *p = &self->problem;
    const double *base = job == LINE ? self->line.values : self->descent[job].model.base.y;
    const uint32_t end = job == LINE ? MOEA_NONE : self->end[job];
    return !moea_meets_limits(p, base) || moea_dominates(f, base, p->n_obj) || (end < p->n_obj && f[end] < base[end]);
}

void moea_take_answers(moea_jobs *self, moea_search *search, bool keeps_apart)
{
    moea_candidates *candidates = &search->candidates;
    const moea_region *region = &candidates->region;
    /* With many objectives nothing would dominate the points of a wide line, however far they lag. */
    const bool has_many = moea_is_polished(self->problem.n_obj);
    moea_follow_fixed(self, search);
    for (size_t k = 0; k < region->n_obj; k++) /* a region of fixed limits is a constraint to the steps */
        self->problem.high[k] = region->kind == MOEA_REGION_LIMITS && !region->external ? region->limits[k] : INFINITY;
    for (size_t row = candidates->members; row < candidates->count; row++) {
        const uint32_t slot = candidates->slot[row];
        const moea_birth birth = moea_birth_of(search->designs.record[slot].origin);
        if (birth.op != MOEA_REFINED)
            continue;
        const size_t job = job_of(self, birth.step);
        const bool is_answer = is_wanted(self, birth);
        const bool is_probe =
            is_answer && ((job == LINE && (self->line.kind != MOEA_WIDE_LINE || has_many)) ||
                          (job < FIRST_CORRECTOR && self->descent[job].stage == MOEA_DESCENT_PROBING));
        if (is_probe || keeps_apart || job == LINE) {
            if (!candidates->violation[row] && (!is_probe || adds_to_base(self, job, moea_f(&search->designs, slot))))
                moea_archive_feasible(search, slot);
            else if (!candidates->violation[row])
                moea_archive_near_copy(search, slot);
            moea_set_aside(candidates, row);
        }
        if (is_answer)
            give(self, job, birth.step - first_code(self, job),
                 moea_read_design(self, search, slot) ? &self->point : NULL);
        self->was_answered |= is_answer;
    }
}

void moea_expect_answers(moea_jobs *self, const moea_search *search)
{
    self->deadline = moea_n_searched(search) + PATIENCE * search->n_waiting + 1;
    self->was_answered = false;
}

/* Whether a job wants a design that asks with the present fixed values cannot hand out. */
static bool is_stranded(moea_jobs *self, size_t job)
{
    for (size_t number = 0; self->problem.fixed && number < numbers_of(self, job); number++) {
        if (!wants(self, job, number))
            continue;
        write_wanted(self, job, number, self->guess);
        if (!moea_is_as_dictated(&self->problem, self->guess))
            return true;
    }
    return false;
}

static void give_up(moea_jobs *self, size_t job)
{
    const uint8_t ticket = self->ticket[job];
    if (job < FIRST_CORRECTOR && is_stranded(self, job)) { /* other probes or a shorter step would be stranded too */
        moea_abandon_descent(&self->descent[job]);
        self->ticket[job]++;
    }
    for (size_t number = 0; number < numbers_of(self, job) && self->ticket[job] == ticket; number++)
        if (wants(self, job, number))
            give(self, job, number, NULL);
}

void moea_give_up_lost(moea_jobs *self, const moea_search *search)
{
    const uint64_t now = moea_n_searched(search);
    bool is_late = !self->was_answered && now >= self->deadline;
    for (size_t job = 0; job < MOEA_JOBS && is_late && now - self->deadline < PATIENCE_WITH_FIXED; job++)
        is_late = !is_stranded(self, job);
    for (size_t job = MOEA_JOBS; job-- > 0 && is_late;) /* backwards, since a descent may start a corrector */
        give_up(self, job);
    if (is_late || self->was_answered)
        moea_expect_answers(self, search);
}

void moea_transfer_jobs(moea_stream *stream, moea_jobs *self)
{
    const moea_local_problem *p = &self->problem;
    for (size_t i = 0; i < MOEA_DESCENTS; i++)
        moea_transfer_descent(stream, &self->descent[i], p);
    moea_transfer_u32(stream, self->end, MOEA_DESCENTS);
    for (size_t i = 0; i < MOEA_CORRECTORS; i++)
        moea_transfer_corrector(stream, &self->corrector[i], p);
    moea_transfer_line(stream, &self->line, p);
    moea_transfer_64(stream, &self->probe_size, 1);
    moea_transfer_sites(stream, &self->sites, p);
    moea_transfer_bytes(stream, self->ticket, MOEA_JOBS);
    moea_transfer_count(stream, &self->deadline);
    moea_transfer_64(stream, p->high, p->n_obj);
}
