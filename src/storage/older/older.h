/* Reading format versions 1 and 2, which kept a history beside the search and had no ids for ranked designs. All that
 * is particular to them is in this folder.
 *
 * A state of version 2 has no `rows`, `ids`, `names` or `checks`. Its evaluations are in `history`, `numbers`,
 * `record`, `extras` and `further extras`, and its names in the note. Its journal has `asked`, `told`, `extras` and
 * `seconds`, and no ids.
 *
 * A state of version 1 has the contents of nine sections without their heads: `problem`, `options`, `note`,
 * `counters`, `designs`, `history`, `visited`, `movement` and `algorithm`.
 *
 * Either journal may have short entries: the kind (1 for an ask, 2 for a tell), the number of designs and their
 * checksum, 32 bits each. A tell goes on with X, F, G and their checksum. An ask holds no designs, so loading breeds
 * them again. Where that gives other designs, the told ones take their places, so only designs that were pending may
 * come out differently. */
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
