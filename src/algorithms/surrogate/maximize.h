/* Maximising the acquisition function. It has a peak in each gap of the front and sharp ridges along the constraints,
 * and variables may be discrete. So trials first start all over the front, and a small elite then climbs by evolution.
 *
 * Every trial is first moved onto the modelled equalities, rounded, brought within the linear constraints and
 * repaired, so the models rate exactly what would be evaluated. Some searches favour leaps, which give one variable
 * a value that the front lacks, or a run could stay on one part of the front. */
#ifndef MOEA_SURROGATE_MAXIMIZE_H
#define MOEA_SURROGATE_MAXIMIZE_H

#include "algorithms/surrogate/acquisition.h"
#include "algorithms/surrogate/projection.h"
#include "algorithms/surrogate/trust_region.h"
#include "algorithms/adaptive/evolution.h"

#define MOEA_ELITE 12 /* tuned on the tuning problems of benchmarks/problems/expensive.py */

typedef struct {
    moea_search *search;
    const moea_evolution *evolution;
    moea_acquisition *acquisition;
    moea_projection *projection;           /* or NULL */
    moea_trust_region trust_region;        /* the caller sets it */
    double *direction;                     /* scratch, two rows */
    double *Z, *X;                         /* the elite, and then a block of trials */
    double value[MOEA_ELITE + MOEA_BLOCK]; /* of the acquisition function */
    size_t count, best;                    /* of the elite */
} moea_maximizer;

void moea_maximizer_init(moea_maximizer *maximizer, moea_arena *arena, moea_search *search,
                         const moea_evolution *evolution, moea_acquisition *acquisition);

/* Each fills the elite anew: by a search of the trust region, from n <= MOEA_BLOCK children of the population, or from
 * samples of the whole space. */
moea_status moea_maximize_acquisition(moea_maximizer *maximizer, const moea_trials *trials);
moea_status moea_screen_children(moea_maximizer *maximizer, const moea_trials *trials, size_t n);
moea_status moea_screen_samples(moea_maximizer *maximizer, const moea_trials *trials);

/* Goes on from the elite, after the models have changed. */
moea_status moea_maximize_again(moea_maximizer *maximizer, const moea_trials *trials);

/* After a search of the whole space, lets leaps compete with its elite, at an advantage. A leap moves one variable of a
 * design on the front to a value that the front lacks. The models may know such values only from early designs that
 * were bad for other reasons, so without leaps a run can stay on one part of the front for good. */
moea_status moea_favour_leaps(moea_maximizer *maximizer, const moea_trials *trials);

#endif
