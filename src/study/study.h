/* A study: its record, and the search that is derived from that. */
#ifndef MOEA_STUDY_H
#define MOEA_STUDY_H

#include "engine/engine.h"
#include "record/record.h"

/* The design that a run repeats, to find out whether the function always gives it the same values. */
typedef struct {
    uint64_t tries;
    uint64_t id;     /* of a repeat that has been told and not judged */
    bool is_waiting; /* one is among the offspring */
    bool is_settled;
    bool is_spoiled; /* evaluations side by side have disturbed each other */
} moea_control;

/* Ids that tell which failures may be an outage's. Those up to `vouched` are their designs' own. */
typedef struct {
    uint64_t last_success, last_failure;
    uint64_t ended, mark; /* the failures up to the first had all been told when the second was the last id */
    uint64_t vouched;
} moea_outcomes;

enum { MOEA_VAR_NAMES, MOEA_OBJ_NAMES, MOEA_CONSTRAINT_NAMES, MOEA_NAME_LISTS };

typedef struct {
    moea_engine *engine;
    moea_record record;
    char **names[MOEA_NAME_LISTS]; /* NULL, or one block with the pointers and the texts */
    char *note;
    bool may_be_noisy; /* problem.noisy is MOEA_AUTO */
    moea_control control;
    moea_outcomes outcomes;

    bool repeats;    /* a run is on, so a batch may get a control. This and the next are not saved */
    bool was_loaded; /* so its rows may be of another function */
} moea_study;

/* `host` and `error` must outlive it. On failure there is nothing to free. */
moea_status moea_study_init(moea_study *self, const moea_problem *problem, const moea_options *options, moea_host *host,
                            moea_error *error);
void moea_study_free(moea_study *self);

/* The arrays are the study's. */
moea_problem moea_problem_of(const moea_study *self);

size_t moea_count_names(const moea_problem *problem, int list);
const char *const *moea_names_of(const moea_problem *problem, int list);

/* Each copies its texts. Names that are NULL leave those that there are. */
moea_status moea_take_names(moea_study *self, int list, const char *const *names);
moea_status moea_take_note(moea_study *self, const char *note);

/* As moea_name_in. Outputs count the objectives and then the constraints. */
moea_name moea_name_of(const moea_problem *problem, int list, size_t k);
moea_name moea_name_of_output(const moea_problem *problem, size_t k);

/* The outstanding design of the row with this id, or MOEA_NONE. */
uint32_t moea_slot_of_row(moea_study *self, int64_t id, const moea_row *row);

/* Gives loose rows to held designs that the record has none for: to one, or to all. */
moea_status moea_recover_row(moea_study *self, uint32_t slot);
moea_status moea_recover_rows(moea_study *self);

/* Sweeps the record if that is due. */
void moea_tidy_record(moea_study *self);

MOEA_INLINE uint64_t moea_count_complete(const moea_engine *engine)
{
    return engine->n_evals - MOEA_MIN(engine->n_evals, engine->n_failed + engine->n_skipped);
}

/* The evaluations so far if they show that the function only fails, and else 0. Those that a cheap check has spared say
 * nothing of the solver, and one that works for a design in five fails twenty in a row in 1% of its runs. */
MOEA_INLINE uint64_t moea_count_hopeless(const moea_engine *engine)
{
    enum { LEAST_FAILURES = 20 };
    return moea_count_complete(engine) == 0 && engine->n_failed >= LEAST_FAILURES ? engine->n_evals : 0;
}

/* Whether a row has failed, or lacks a value and has an error, as that of a solver which printed a violation as it
 * died. */
bool moea_is_failure(moea_study *self, const moea_row *row);

#endif
