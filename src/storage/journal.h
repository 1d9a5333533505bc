/* The journal: an entry for each ask, tell and recall since the state that it follows. */
#ifndef MOEA_JOURNAL_H
#define MOEA_JOURNAL_H

#include "base/sections.h"
#include "study/asking.h"
#include "study/planning.h"

/* One of the three is set. A plan must be written before it is carried out, and must not revise. */
typedef struct {
    moea_asked *asked;
    const moea_plan *plan;
    bool recalls;
} moea_entry;

/* It only measures if the stream has no buffer. */
void moea_write_entry(moea_stream *stream, moea_study *study, moea_entry entry);

/* Leaves out the failures with ids above `floor`, and ends where a batch was bred from them. */
typedef struct {
    uint64_t floor;
    bool has_left_out, has_ended;
} moea_replay_filter;

/* Replays the entries from the stream's position on, and leaves it after the last whole one. `filter` may be NULL. */
moea_status moea_replay(moea_study *study, moea_stream *stream, moea_replay_filter *filter);

/* ---- For the journals of older formats, whose entries have the same frame and the same sections for an ask ---- */

typedef struct {
    moea_study *study;
    moea_entry entry;
    moea_asked asked; /* what `entry` points to when reading */
    moea_replay_filter *filter;
} moea_entry_context;

extern const moea_section moea_breeding_sections[2];

/* Replays a checked entry. `size` is that in its head. */
typedef moea_status (*moea_entry_reader)(void *context, uint32_t kind, uint64_t size, moea_stream body);

enum { MOEA_SHORT_ASK = 1, MOEA_SHORT_TELL = 2, MOEA_SECTIONS_ENTRY = 3 };

moea_status moea_read_entries(moea_study *study, moea_stream *stream, moea_entry_reader read, void *context);

#endif
