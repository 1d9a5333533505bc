/* Deriving the search from the record anew. What an algorithm has made of a wrong value cannot be taken out of its
 * state, so a new engine learns all rows afresh, and takes over the rest: the designs in flight, the counts and the
 * random generator. That serves corrections, other outputs or limits, failures that are tried again, and noise. */
#ifndef MOEA_REBUILD_H
#define MOEA_REBUILD_H

#include "study/study.h"

/* The study as it should be. The caller changes a copy, so a rebuild that fails changes nothing. */
typedef struct {
    moea_record record;
    moea_problem problem; /* with the same variables */
    moea_options options;
    uint64_t last_id;
    bool keeps_queued;                     /* whether the designs that are bred and not handed out still stand */
    bool keeps_outputs;                    /* whether they are the same, so that their estimates still stand */
    uint64_t n_evals, n_failed, n_skipped; /* the evaluations that the record lacks */
} moea_revision;

/* The outputs are as for moea_record_copy. */
moea_status moea_begin_revision(moea_study *self, size_t n_outputs, const size_t *from, moea_revision *revision);

/* It takes over the revision's record, whatever the outcome. */
moea_status moea_rebuild(moea_study *self, moea_revision *revision);

/* With the same rows, but perhaps with noise. */
moea_status moea_rebuild_as_it_is(moea_study *self, bool is_noisy);

/* Whether nothing has been bred from that row's values. */
bool moea_waits_for_survival(const moea_engine *engine, int64_t id);

#endif
