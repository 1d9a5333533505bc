#include "algorithms/surrogate/team.h"

/* A thread's models must have so many inputs together. With fewer, handing them over takes as long as it saves. */
enum { LEAST_INPUTS = MOEA_SIZE(48, 4) };

static void scratch_init(moea_scratch *scratch, moea_arena *arena, size_t capacity, size_t dim, moea_simd simd)
{
    moea_gp_work_init(&scratch->work, arena, capacity, dim, simd);
    scratch->y = MOEA_NEW(arena, double, capacity);
}

void moea_team_init(moea_team *self, moea_arena *arena, size_t most_threads, size_t capacity, size_t dim,
                    moea_simd simd)
{
    *self = (moea_team){.parallel.n_threads = 1, .most_threads = most_threads};
    scratch_init(&self->own, arena, capacity, dim, simd);
}

void moea_start_team(moea_team *self, moea_arena *arena, moea_parallel parallel)
{
    const moea_gp_work *like = &self->own.work;
    parallel.n_threads = MOEA_MIN(parallel.n_threads, self->most_threads);
    moea_scratch *others = MOEA_NEW(arena, moea_scratch, parallel.n_threads - 1);
    for (size_t i = 0; i + 1 < parallel.n_threads && !arena->failed; i++)
        scratch_init(&others[i], arena, like->points.stride, like->points.dim, like->simd);
    if (arena->failed)
        return;
    self->others = others;
    self->parallel = parallel;
}

size_t moea_team_size(const moea_team *self, size_t n_models, size_t n_inputs)
{
    const size_t most = MOEA_MIN(self->parallel.n_threads, n_models), worth = n_models * n_inputs / LEAST_INPUTS;
    return MOEA_MAX(MOEA_MIN(most, worth), 1);
}

typedef struct {
    moea_team *team;
    moea_model_job *job;
    void *context;
    const uint32_t *models;
    size_t n, n_threads;
} shares;

static void do_share(void *context, size_t thread)
{
    const shares *s = context;
    for (size_t i = thread; i < s->n; i += s->n_threads)
        s->job(s->context, s->models[i], thread ? &s->team->others[thread - 1] : &s->team->own);
}

void moea_share_out(moea_team *self, size_t n_threads, moea_model_job *job, void *context, const uint32_t *models,
                    size_t n)
{
    MOEA_ASSERT(n_threads >= 1 && n_threads <= self->parallel.n_threads);
    shares s = {self, job, context, models, n, MOEA_MIN(n_threads, n)};
    if (s.n_threads > 1)
        self->parallel.function(s.n_threads, do_share, &s, self->parallel.user_data);
    else
        do_share(&s, 0);
}
