/* The local searches that are under way, and the designs that they want.
 *
 * All their state changes in survival, when answers come. Breeding only reads it, so the journal need not record it. A
 * design's origin names its job, its number within that, and a ticket, which tells whether it is still wanted. */
#ifndef MOEA_ADAPTIVE_JOBS_H
#define MOEA_ADAPTIVE_JOBS_H

#include "algorithms/adaptive/birth.h"
#include "algorithms/adaptive/scout.h"
#include "algorithms/adaptive/sites.h"
#include "algorithms/search.h"
#include "local/corrector.h"
#include "local/line.h"

enum { MOEA_DESCENTS = 3, MOEA_CORRECTORS = 24, MOEA_JOBS = MOEA_DESCENTS + MOEA_CORRECTORS + 1 };

/* The most continuous variables. The probes of all descents must have numbers of their own in a birth's step. */
enum { MOEA_MOST_PROBES = 10000 };

typedef struct {
    moea_local_problem problem;
    moea_descent descent[MOEA_DESCENTS];
    uint32_t end[MOEA_DESCENTS];     /* as in moea_site */
    moea_scout scout[MOEA_DESCENTS]; /* saved with branches.h */
    moea_corrector corrector[MOEA_CORRECTORS];
    moea_line line;
    double probe_size; /* for new descents */
    moea_sites sites;
    uint8_t ticket[MOEA_JOBS];
    uint64_t deadline; /* in designs searched: what has not been answered by then has been lost */

    moea_stepper stepper; /* scratch, with these: */
    moea_corrector_work work;
    moea_point point;
    double *free_low, *free_high; /* the limits of a free scout */
    double *guess;                /* coordinates */
    uint8_t *is_in_flight;
    bool was_answered;
} moea_jobs;

void moea_jobs_init(moea_jobs *jobs, moea_arena *arena, const moea_search *search);

/* Before jobs are started or answered. They start at the values that the latest ask has fixed, and hold those
 * variables.
 */
void moea_follow_fixed(moea_jobs *jobs, const moea_search *search);

/* Sets jobs->point to an evaluated design. False unless all its outputs are finite. */
bool moea_read_design(moea_jobs *jobs, const moea_search *search, uint32_t slot);

/* How many designs are wanted, whether they are in flight or not. */
size_t moea_count_wanted(const moea_jobs *jobs);

/* As a `request` hook. */
size_t moea_list_wanted(moea_jobs *jobs, const moea_search *search, const moea_trials *trials, size_t *cursor,
                        size_t most, double *children, uint32_t *origins);

/* Before survival: passes each newcomer to the job that wants it. Probes are set aside, or the population would fill
 * with near copies. So are all others with `keeps_apart`. Those that matter to the result are archived. */
void moea_take_answers(moea_jobs *jobs, moea_search *search, bool keeps_apart);

/* After survival. A design that was dropped as a repeat, or that the caller never tells, counts as failed in the end.
 */
void moea_give_up_lost(moea_jobs *jobs, const moea_search *search);

/* After jobs have been started. */
void moea_expect_answers(moea_jobs *jobs, const moea_search *search);

void moea_transfer_jobs(moea_stream *stream, moea_jobs *jobs);

#endif
