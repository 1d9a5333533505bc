/* Work on several models side by side, on the caller's threads. Each model's result is its own, whichever thread finds
 * it, so the number of threads changes no bit. */
#ifndef MOEA_SURROGATE_TEAM_H
#define MOEA_SURROGATE_TEAM_H

#include "algorithms/search.h"
#include "model/gp.h"

/* One thread's. */
typedef struct {
    moea_gp_work work;
    double *y; /* a value for each input */
} moea_scratch;

typedef struct {
    moea_scratch own, *others;
    moea_parallel parallel;
    size_t most_threads;
} moea_team;

/* With one thread. `capacity` and `dim` are as for moea_gp_init. */
void moea_team_init(moea_team *team, moea_arena *arena, size_t most_threads, size_t capacity, size_t dim,
                    moea_simd simd);

/* As a `take_threads` hook. */
void moea_start_team(moea_team *team, moea_arena *arena, moea_parallel parallel);

/* How many threads are worth using on so many models of so many inputs. */
size_t moea_team_size(const moea_team *team, size_t n_models, size_t n_inputs);

typedef void moea_model_job(void *context, size_t model, moea_scratch *scratch);

/* Does the job for each of the n listed models. */
void moea_share_out(moea_team *team, size_t n_threads, moea_model_job *job, void *context, const uint32_t *models,
                    size_t n);

#endif
