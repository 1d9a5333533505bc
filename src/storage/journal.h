/* The journal: asks and tells appended to a saved state. */
#ifndef MOEA_JOURNAL_H
#define MOEA_JOURNAL_H

#include "engine/evaluations.h"
#include "engine/optimizer.h"

/* Replays the journal entries from the stream's position to its end. */
moea_status moea_replay(moea_optimizer *self, moea_stream *stream, moea_error *error);

/* moea_journal_tell_extras, with the seconds too. It takes no numbers. */
moea_status moea_journal_tell_all(moea_optimizer *self, const moea_evaluations *told, void *buffer, size_t capacity,
                                  size_t *length);

#endif
