/* A bounded archive of good designs. Adding is O(1): dominated designs stay until it is full, and are then
 * cleared out together. If that frees too little, the rest is thinned.
 *
 * The best design in each objective always stays. Any other that leaves, and is not dominated, leaves its objectives
 * behind, so that what it dominates can be kept out of a result. In a long run that would be most of the archive. So
 * some designs that nothing dominates are pinned: each stays until one that dominates it takes over its pin.
 * Noisy values change, so none of this holds for them. */
#ifndef MOEA_ARCHIVE_H
#define MOEA_ARCHIVE_H

#include "base/error.h"
#include "base/stream.h"
#include "population/designs.h"
#include "population/region.h"
#include "pareto/sieve.h"
#include "pareto/thinning.h"

/* The objectives that were left behind. */
typedef struct {
    double *F;
    size_t count, capacity;
} moea_dropped;

typedef struct {
    size_t count, capacity;
    uint32_t *slot; /* oldest first */
    moea_ranker ranker;
    moea_thinner thinner;
    double *F;
    uint32_t *rows, *lapsed;
    uint8_t *stays;
    bool is_infeasible; /* its owner keeps the nearest misses in it, for want of a feasible design */

    moea_dropped dropped;
    size_t n_pinned; /* they have the first places */
    size_t n_sifted; /* the dropped designs at the time when the pins were last chosen */
    moea_sieve sieve;

    /* The places of the best designs in the first n_ends objectives, among the first n_compared places. */
    uint32_t *end;
    size_t n_ends, n_compared;
} moea_archive;

/* With more objectives than `most_ends`, at most a tenth of the capacity, only the first keep their best designs. */
void moea_archive_init(moea_archive *archive, moea_arena *arena, size_t capacity, size_t most_ends, size_t n_obj,
                       moea_simd simd);

/* Makes room for the objectives of all held designs and `more` to be left behind. False if there is no memory. */
bool moea_archive_reserve(moea_archive *archive, const moea_designs *designs, size_t more);

void moea_archive_free(moea_archive *archive);

/* Lists the non-dominated designs in archive->rows, as places in archive->slot and archive->F, and returns how many. Of
 * more than `most_seen` designs it looks at an even sample. */
size_t moea_archive_front(moea_archive *archive, const moea_designs *designs, size_t most_seen);

/* Likewise, at most k of them. */
size_t moea_archive_best(moea_archive *archive, const moea_designs *designs, size_t k);

/* Takes a hold on a feasible design. Designs that the region no longer wants are cleared out too. */
void moea_archive_add(moea_archive *archive, moea_designs *designs, const moea_region *region, uint32_t slot);

/* For a feasible design that is worth a place only if it is the best in an objective. */
void moea_archive_pass(moea_archive *archive, moea_designs *designs, const moea_region *region, uint32_t slot);

/* The objectives that were left behind and the pins, as the contents of a section. */
moea_status moea_transfer_dropped(moea_stream *stream, moea_archive *archive, const moea_designs *designs);

#endif
