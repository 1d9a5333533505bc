/* The saved form of the history, and of the evaluations' numbers and times. */
#ifndef MOEA_STORAGE_RECORD_H
#define MOEA_STORAGE_RECORD_H

#include "engine/optimizer.h"

/* Its count and its values. Reading leaves the rows without numbers, times and texts. */
moea_status moea_transfer_table(moea_optimizer *self, moea_stream *stream, moea_table *table);

/* For a state that lacks them: numbers in the order of the history and of the offspring. */
void moea_guess_numbers(moea_optimizer *self);

/* Those of the offspring. */
void moea_transfer_numbers(moea_optimizer *self, moea_stream *stream);

/* All of the history beyond the values of its counted evaluations, and but for the texts. */
moea_status moea_transfer_record(moea_optimizer *self, moea_stream *stream);

#endif
