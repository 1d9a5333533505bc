/* A study as bytes: a header, the sections of its state, a checksum, and then any journal. */
#ifndef MOEA_SAVING_H
#define MOEA_SAVING_H

#include "storage/journal.h"

enum { MOEA_HEADER_SIZE = 8 + 4 + 8 };

size_t moea_measure_state(moea_study *study);
void moea_write_state(moea_study *study, void *buffer, size_t length);

typedef struct {
    int64_t batch;              /* 0, or another options.batch, for a state without a journal */
    moea_replay_filter *filter; /* may be NULL */

    /* What was found: the ends of the state and of the last whole entry, and whether the format is an older one. */
    size_t state_size, end;
    bool is_older;
} moea_loading;

/* On failure there is nothing to free. */
moea_status moea_load_study(moea_study *study, const void *buffer, size_t length, moea_loading *loading,
                            moea_host *host, moea_error *error);

#endif
