/* With an estimate, the maximiser has rated its trials by the previews, which may be wrong. So the best few are really
 * estimated, the previews learn from them, and the maximiser goes on. The design is the best of those estimated. */
#ifndef MOEA_SURROGATE_VERIFY_H
#define MOEA_SURROGATE_VERIFY_H

#include "algorithms/surrogate/maximize.h"

/* After a search that has left an elite. It leaves that design as the best of it; or none, if all were ruled out and
 * the children of feasible designs may do better. */
moea_status moea_verify_elite(moea_maximizer *maximizer, const moea_trials *trials);

#endif
