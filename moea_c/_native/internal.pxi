# The calls of the core that are not in moea.h. Their headers document them.

cdef extern from "variation/variables.h":
    c.moea_status moea_variables_check(const c.moea_problem *problem, c.moea_error *error)


cdef extern from "engine/ask.h" nogil:
    c.moea_status moea_ask_fixed(c.moea_optimizer *optimizer, size_t n, const double *values, double *X, size_t *count)
    uint64_t moea_number_of(const c.moea_optimizer *optimizer, const double *x)
    c.moea_status moea_adopt_batch(c.moea_optimizer *optimizer, size_t n, const double *X)


cdef extern from "engine/create.h":
    ctypedef struct moea_tallies:
        uint64_t n_complete, n_numbered, n_repeats

    moea_tallies moea_get_tallies(const c.moea_optimizer *optimizer)


cdef extern from "engine/evaluations.h":
    ctypedef struct moea_evaluations:
        size_t n
        const double *X
        const double *F
        const double *G
        const char **extras
        const double *seconds
        const uint64_t *numbers


cdef extern from "engine/history.h":
    enum:
        MOEA_HISTORY_OFF, MOEA_HISTORY_WHOLE, MOEA_HISTORY_LIMITED

    c.moea_status moea_set_history(c.moea_optimizer *optimizer, int kind)
    int moea_kind_of_history(const c.moea_optimizer *optimizer)


cdef extern from "engine/matching.h":
    enum:
        MOEA_FIT_WITHIN, MOEA_FIT_CLOSE, MOEA_FIT_NEAR, MOEA_FIT_FAR, MOEA_FIT_INVALID

    ctypedef struct moea_fit:
        int kind
        size_t culprit

    moea_fit moea_fit_of(c.moea_optimizer *optimizer, const double *x)
    c.moea_status moea_move_into_space(c.moea_optimizer *optimizer, size_t n, const double *X, double *nearest)


cdef extern from "engine/rebuild.h" nogil:
    ctypedef struct moea_revision:
        moea_evaluations given, unrecorded, ranked, told, outstanding
        bint keeps_queued

    c.moea_status moea_rebuild(c.moea_optimizer *old, const c.moea_problem *problem, const moea_revision *revision,
                               c.moea_optimizer **optimizer)


cdef extern from "engine/result.h" nogil:
    enum:
        MOEA_PART_GIVEN, MOEA_PART_UNRECORDED, MOEA_PART_RANKED, MOEA_PART_TOLD, MOEA_PART_OUTSTANDING

    ctypedef struct moea_output_rows:
        size_t capacity
        double *X
        double *F
        double *G
        const char **extras
        size_t *count
        double *F_error
        double *G_error
        uint64_t *counts
        uint64_t *numbers
        double *seconds

    c.moea_status moea_read_front(c.moea_optimizer *optimizer, moea_output_rows out, int *verdict)
    c.moea_status moea_read_rows(c.moea_optimizer *optimizer, int part, moea_output_rows out)
    bint moea_has_extras(const c.moea_optimizer *optimizer)


cdef extern from "engine/start.h" nogil:
    c.moea_status moea_add_known(c.moea_optimizer *optimizer, const moea_evaluations *known)


cdef extern from "engine/tell.h" nogil:
    enum:
        MOEA_VERDICT_FEASIBLE, MOEA_VERDICT_INFEASIBLE, MOEA_VERDICT_SKIPPED, MOEA_VERDICT_FAILED

    c.moea_status moea_tell_all(c.moea_optimizer *optimizer, const moea_evaluations *told)
    c.moea_status moea_judge(c.moea_optimizer *optimizer, size_t n, const double *F, const double *G, uint8_t *verdicts)


cdef extern from "storage/journal.h":
    c.moea_status moea_journal_tell_all(c.moea_optimizer *optimizer, const moea_evaluations *told, void *buffer,
                                        size_t capacity, size_t *length)


cdef extern from "storage/saving.h" nogil:
    c.moea_status moea_load_with_batch(const void *buffer, size_t length, int64_t batch, c.moea_optimizer **optimizer,
                                       c.moea_error *error)


vars(constants).update(
    HISTORY_OFF=MOEA_HISTORY_OFF, HISTORY_WHOLE=MOEA_HISTORY_WHOLE, HISTORY_LIMITED=MOEA_HISTORY_LIMITED,
    FIT_WITHIN=MOEA_FIT_WITHIN, FIT_CLOSE=MOEA_FIT_CLOSE, FIT_NEAR=MOEA_FIT_NEAR, FIT_FAR=MOEA_FIT_FAR,
    FIT_INVALID=MOEA_FIT_INVALID,
    PART_GIVEN=MOEA_PART_GIVEN, PART_UNRECORDED=MOEA_PART_UNRECORDED, PART_RANKED=MOEA_PART_RANKED,
    PART_TOLD=MOEA_PART_TOLD, PART_OUTSTANDING=MOEA_PART_OUTSTANDING,
    VERDICT_FEASIBLE=MOEA_VERDICT_FEASIBLE, VERDICT_INFEASIBLE=MOEA_VERDICT_INFEASIBLE,
    VERDICT_SKIPPED=MOEA_VERDICT_SKIPPED, VERDICT_FAILED=MOEA_VERDICT_FAILED,
)
