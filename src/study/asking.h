/* Handing out designs, each of which gets its id and a pending row. */
#ifndef MOEA_ASKING_H
#define MOEA_ASKING_H

#include "study/study.h"

/* The id that a run's first control has, where its batch allows. No budget below it pays for one. */
#define MOEA_CONTROL_PLACE MOEA_SIZE(MOEA_CONTROL_ID, 4)

/* What an ask has done, for the journal. */
typedef struct {
    bool has_bred; /* it tried to, even if it found nothing new */
    bool is_fixed; /* it handed out those that it bred, and not the oldest */
    size_t n_bred; /* they are the last of the offspring */
    size_t count;
    double *displaced; /* the design that a control among them has replaced, until the next call */
} moea_asked;

/* `fixed`, X and ids may be NULL. */
moea_status moea_ask_study(moea_study *self, size_t n, const double *fixed, double *X, int64_t *ids, moea_asked *asked);

/* The steps of an ask that a journal replays: for a control among the bred designs, and the last. */
void moea_note_control(moea_study *self);
moea_status moea_hand_out_rows(moea_study *self, moea_asked *asked, double *X, int64_t *ids);

/* After the engine has dropped queued designs, among which were recalled ones or the control. */
void moea_cancel_dropped_rows(moea_study *self);

/* Queues start designs, but for those that the study has. */
moea_status moea_queue_designs(moea_study *self, size_t n, const double *X);

/* The id of a row that has all its values, and whose design may be evaluated again; or 0. It passes over the first
 * `skipped` of these. Early rows are random samples, which show a change in the function better than a front's ends. */
moea_status moea_find_witness(moea_study *self, bool is_given, size_t skipped, int64_t *id);

#endif
