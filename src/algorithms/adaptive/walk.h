/* Walking along the front, between its ends: each design is predicted from two neighbours, and then corrected.
 *
 * A descent from between two sites deepens the front, for a few Jacobians. Filling takes none: a design between two of
 * the front is off by the square of their distance, and a corrector puts it on the constraints by the nearest site's
 * model.
 *
 * With many objectives the descents are those of polish.h, and filling is between the sites, since only these are
 * known to be on the true front. */
#ifndef MOEA_ADAPTIVE_WALK_H
#define MOEA_ADAPTIVE_WALK_H

#include "algorithms/adaptive/polish.h"

typedef struct {
    moea_aims deepened, filled;
    moea_gap_finder finder; /* scratch, with this: */
    double *site_F;
} moea_walk;

void moea_walk_init(moea_walk *walk, moea_arena *arena, const moea_search *search);

/* Starts descents in the largest gaps between the sites, or from a design of the front if there is no gap. */
void moea_deepen(moea_walk *walk, moea_launcher at);

/* Starts correctors in up to `most` of the largest gaps, and returns their number. */
size_t moea_fill(moea_walk *walk, moea_launcher at, size_t most);

void moea_transfer_walk(moea_stream *stream, moea_walk *walk, size_t n_obj);

#endif
