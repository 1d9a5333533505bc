/* The contents of the sections that hold the record.
 *
 * A row has its id, its seconds, a byte of flags, X as it was done, F with the caller's signs, and G. The low four
 * bits of the flags are its `MOEA_ROW_` status; whether a row with results is ok, infeasible or failed follows from
 * its values. With bit 0x40 two texts follow, its error and its extras. Bit 0x80 marks a design that a run has
 * repeated as a check. Bits 0x10 and 0x20 mark a row and texts past the record's limits, which are kept only while
 * the search holds the design. */
#ifndef MOEA_STORED_ROWS_H
#define MOEA_STORED_ROWS_H

#include "base/stream.h"
#include "study/study.h"

/* The last id of each table, and its rows. */
moea_status moea_transfer_record(moea_study *study, moea_stream *stream);

/* Those of the designs that the engine holds. */
void moea_transfer_ids(moea_study *study, moea_stream *stream);

moea_status moea_transfer_names(moea_study *study, moea_stream *stream);

/* Whether a stored row's design is one that the engine could take. */
bool moea_is_sound_row(moea_study *study, const double *x, bool is_given);

#endif
