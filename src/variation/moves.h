/* Small moves of discrete variables, and the traits that a design gains and loses by them.
 *
 * A trait is something that a design has or lacks, and that may add to its outputs: an item in a subset, an option, a
 * step up a catalogue, an edge of a tour, an item at a place, or one item before another. Each kind of move changes few
 * traits of one sort. */
#ifndef MOEA_MOVES_H
#define MOEA_MOVES_H

#include "variation/space.h"

/* The order is that of saved states. */
typedef enum {
    MOEA_NEW_VALUES, /* of up to three variables; the traits are options, and steps between ordered values */
    MOEA_INVERSIONS, /* of a stretch of a permutation; the traits are its edges, as a closed tour */
    MOEA_SWAPS,      /* of two of its items; the traits are items at places */
    MOEA_INSERTIONS, /* of an item elsewhere; the traits are pairs of items in their order */
    MOEA_MOVE_KINDS
} moea_move_kind;

enum { MOEA_MOVED_VALUES = 3, MOEA_MOST_CHANGES = 64 };

/* What one kind of move works on: discrete variables, or permutations. These are its parts. */
typedef struct {
    const moea_space *space;
    moea_move_kind kind;
    size_t n_parts, n_columns, n_traits;
    uint32_t *column;    /* where each part starts */
    size_t *first_trait; /* of each part, and n_traits after the last */
} moea_moves;

typedef struct {
    uint32_t count, part[MOEA_MOVED_VALUES];
    double value[MOEA_MOVED_VALUES];
    uint32_t from, to; /* in place of values: two places of the permutation part[0] */
} moea_move;

/* Traits that are gained (amount > 0) or lost. Any beyond MOEA_MOST_CHANGES are only counted. */
typedef struct {
    size_t count;
    uint32_t trait[MOEA_MOST_CHANGES];
    double amount[MOEA_MOST_CHANGES];
} moea_changes;

/* Parts are taken in their order, leaving out any that would bring the traits above `most_traits` < 2^32. */
void moea_moves_init(moea_moves *moves, moea_arena *arena, const moea_space *space, moea_move_kind kind,
                     size_t most_traits);

/* A random move from the coordinates z, with its changes, of which none is left out. It needs a part. */
void moea_draw_move(const moea_moves *moves, moea_rng *rng, const double *z, moea_move *move, moea_changes *changes);

void moea_make_move(const moea_moves *moves, const moea_move *move, double *z);

/* The changes from one design to another, and whether they are all listed. `scratch` has two words per variable. */
bool moea_find_changes(const moea_moves *moves, const double *from, const double *to, uint32_t *scratch,
                       moea_changes *changes);

#endif
