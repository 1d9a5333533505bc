/* The public handle: a study, its file, and the run that is on. */
#ifndef MOEA_HANDLE_H
#define MOEA_HANDLE_H

#include "storage/file.h"

/* Repeats of one design, which show whether its values hold. */
typedef struct {
    int64_t subject, twin; /* rows to repeat: now, and next. 0 for none */
    size_t n_values, n_alone;
    double *values;  /* F and G of the subject, and of each repeat */
    bool is_earlier; /* the subject's values come from before this run */
    bool was_beside; /* some were evaluated side by side with others */
    bool is_counted;
} moea_trial;

typedef enum { MOEA_NO_CHECK, MOEA_TRIAL_CHECK, MOEA_WITNESS_CHECK, MOEA_RETRY_CHECK } moea_check_kind;

typedef struct {
    bool is_on, is_asynchronous;
    size_t n_workers;
    uint64_t max_evals;
    uint64_t hopeless_at_start;
    double began;        /* by the clock: the run, or else the handle */
    double seconds_each; /* per design, in moea_run's last call of the function; 0 before the first */
    int stop;            /* that a check has led to */
    moea_error about_stop;

    moea_check_kind check; /* that is handed out */
    int64_t checked;       /* the row that it repeats */
    moea_trial trial;
    size_t n_confirmations; /* still allowed, of a study that was loaded */
    uint64_t confirm_after; /* the next waits for a success beyond this id */
    bool is_confirmed;
    size_t n_failed_witnesses;
    uint64_t retry_from, retry_to; /* failures with ids in (from, to] may be an outage's */
    size_t n_retries, n_retried;
    uint64_t scanned, doubted; /* runs of failures up to the first are dealt with; one that has the second is retried */
} moea_run_state;

struct moea_optimizer {
    moea_study study;
    moea_file file;
    moea_run_state run;
    double *buffer; /* for moea_run */
    size_t buffer_size;
    moea_host host;
    moea_error error;
};

#define MOEA_NEEDS_HANDLE(optimizer)                                                                                   \
    do {                                                                                                               \
        if (!(optimizer))                                                                                              \
            return MOEA_INVALID;                                                                                       \
    } while (0)

/* A call that reads starts with this, which takes in what others have written. */
moea_status moea_refresh(moea_optimizer *self);

/* Refuses a call from within one of the caller's callbacks. */
moea_status moea_check_idle(moea_optimizer *self);

/* One that changes the study stands between these two, which lock the file, catch up with it and write to it. The
 * second passes `status` on. */
moea_status moea_begin_change(moea_optimizer *self);
moea_status moea_end_change(moea_optimizer *self, moea_status status);

#define MOEA_CHANGE(self, call)                                                                                        \
    do {                                                                                                               \
        MOEA_TRY(moea_begin_change(self));                                                                             \
        return moea_end_change(self, call);                                                                            \
    } while (0)

moea_status moea_lock_file(moea_optimizer *self, moea_file *file, bool is_for_run);

/* Fails if the search has found wrong derivatives, and clears that, in the file too. Only within a change. */
moea_status moea_report_mismatch(moea_optimizer *self);

/* The steps that have a journal entry. */
moea_status moea_ask_noted(moea_optimizer *self, size_t n, const double *fixed, double *X, int64_t *ids, size_t *count);
moea_status moea_tell_noted(moea_optimizer *self, const moea_rows *rows, bool verbatim);
moea_status moea_recall_noted(moea_optimizer *self);

/* After any other change: the file must be written anew. It passes `status` on. */
moea_status moea_note_change(moea_optimizer *self, moea_status status);

/* Puts another study in its place, with the caller's functions, and frees one of the two. */
moea_status moea_replace_study(moea_optimizer *self, moea_study *next);

/* Goes on with another options.batch. */
moea_status moea_take_batch(moea_optimizer *self, int64_t batch);

/* Failures with ids above it have had no success after them. A single worker goes in the order of the ids. */
uint64_t moea_last_vouched(const moea_optimizer *self);

#endif
