/* The journal: an entry for each ask, tell and recall since the state that it follows.
 *
 * An entry has a head (the kind, 3, in 32 bits; the length of its sections; their checksum), then sections as in a
 * state, then their checksum.
 *
 *   bred           If an ask bred designs: their count, the origin (32 bits) and X of each (for a repeated design,
 *                  also the X that it displaced), two counts that end the generation, and the generator's state
 *                  afterwards.
 *   algorithm      With `bred`, the algorithm's state, if breeding changes it.
 *   estimated      With `bred` and an estimate: as in the state, but with only the designs that are new.
 *   handed out     Whether the ask had fixed values, and how many designs it handed out: the oldest of those queued,
 *                  or with fixed values those just bred.
 *   rows           A tell's count of rows. Each has its id (0 for a new given row), a byte for its status, its
 *                  seconds, X, F, G, its error and its extras.
 *   rows with jac  In place of `rows`, if the search wanted the derivatives of any. Each row goes on with whether it
 *                  has them, and then with those as they were told.
 *   recalled       Nothing: the pending designs were taken back. */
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
