/* Reading format versions 1 and 2, which kept a history beside the search and had no ids for ranked designs. All that
 * is particular to them is in this folder. */
#ifndef MOEA_OLDER_H
#define MOEA_OLDER_H

#include "storage/state.h"

bool moea_is_older_section(const char *name);

/* Version 1 has the contents of the sections that are always there, in their order and without their heads. */
moea_status moea_read_unnamed_sections(moea_stream *stream, moea_sections table, void *context, moea_study *study);

/* After the other sections: makes the record. `sections` is NULL for version 1. */
moea_status moea_read_older_record(moea_study *study, const moea_stream *sections);

moea_status moea_replay_older(moea_study *study, moea_stream *stream);

#endif
